#include "sheets/summary.h"

#include "base/serial.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

#define SPACING " .,:;()[]/=*"

static const char placeholders[] =
	"-, --, ---, –, —, ?, n/a, n.a, na, nan, null, none, #div/0!, #n/a, #name?, #num!, #ref!, "
	"#value!, #nv, #wert!, #bezug!, #valeur!, #¡valor!";

/* Words that make a label wherever they stand, as in "Lot K7 average". */
static const char statistics[] =
	"average, averages, mean, median, minimum, maximum, stdev, stddev, deviation, variance, "
	"total, totals, subtotal, summary, overall, statistics, "
	"mittelwert, durchschnitt, standardabweichung, stabw, stdabw, summe, zwischensumme, gesamt, "
	"gesamtergebnis, gesamtsumme, ergebnis, anzahl, varianz, spannweite, "
	"moyenne, médiane, écart, ecart, écartype, somme, totaux, "
	"promedio, média, mediana, desviación, desviacion, desvio, desvest, mínimo, máximo, recuento, "
	"totale, somma, deviazione, minimo, massimo, conteggio, "
	"gemiddelde, gemiddeld, totaal, standaardafwijking, aantal, "
	"medelvärde, gennemsnit, gjennomsnitt, keskiarvo, yhteensä, totalt, "
	"średnia, Średnia, odchylenie, razem, průměr, celkem, átlag, összesen, ortalama, toplam, "
	"среднее, Среднее, СРЕДНЕЕ, итого, Итого, ИТОГО, всего, Всего, сумма, Сумма, отклонение, "
	"Медиана, Минимум, Максимум, 平均, 平均值, 平均値, 合计, 合計, 总计, 總計, 小计, 小計, "
	"标准差, 标准偏差, 標準差, 標準偏差, 最大, 最大值, 最大値, 最小, 最小值, 最小値, 中位数, "
	"中央値, 평균, 합계, 표준편차, 최대, 최소";

/* With a number, as in "MAX 17", these may well be a serial. */
static const char short_words[] =
	"avg, ave, count, max, min, sum, std, sd, dev, sigma, range, cpk, mittel, mw, moy, media, "
	"medel, suma, summa, soma, som, ø, ⌀, σ, Σ, Мин, Макс";

static bool has_word(const char *text, const char *spacing, const char *list)
{
	char word[SERIAL_LENGTH_MAX + 1];

	for (size_t length; *(text += strspn(text, spacing)); text += length) {
		length = strcspn(text, spacing);
		*(char *)mempcpy(word, text, length) = '\0';
		if (text_in_list(list, word))
			return true;
	}
	return false;
}

/* Of ASCII and Latin-1, in UTF-8. */
static char lower_case(unsigned char before, unsigned char byte)
{
	return (char)(before == 0xc3 && byte <= 0x9e && byte != 0x97 ? byte + 0x20 : tolower(byte));
}

bool summary_is_label(const char *serial)
{
	char text[SERIAL_LENGTH_MAX + 1];
	size_t length = 0;

	for (; serial[length] && length < SERIAL_LENGTH_MAX; length++)
		text[length] = lower_case(length ? serial[length - 1] : 0, serial[length]);
	text[length - (length > 0 && strchr(".:", text[length - 1]))] = '\0';
	/* This spares nearly every real serial the search. */
	if (strpbrk(text, "0123456789") && !strpbrk(text, SPACING))
		return false;
	if (text_in_list(placeholders, text))
		return true;
	if (strpbrk(text, "0123456789"))
		return has_word(text, SPACING, statistics);
	return has_word(text, SPACING "-_", statistics) || has_word(text, SPACING, short_words) ||
	       text_in_list("std-dev, std_dev", text);
}
