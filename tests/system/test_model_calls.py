"""paneld-model import: lists written as calls, and what the tokenizer makes of their text."""

import pytest

from modeltool import run, steps

LIST = "WriteComm(0xB1); WriteData(0x43);\nWriteComm(0x11);\nDelay(120);\nWriteComm(0x29);\n"
STEPS = ["B1 43", "11", "wait 120", "29"]
LONG = "".join(f"WriteComm(0xC{i}); WriteData({i});\n" for i in range(5))
LONG_STEPS = [f"C{i} 0{i}" for i in range(5)]


def imported(text, *options):
    result = run("import", "-", *options, stdin=text)
    assert result.returncode == 0, result.stderr
    return steps(result.stdout), result.stderr


def refusal(text, *options):
    result = run("import", "-", *options, stdin=text)
    assert (result.returncode, result.stdout) == (1, "")
    return result.stderr


def function(name, body):
    return f"static void {name}(void)\n{{\n{body}}}\n"


@pytest.mark.parametrize("command, data", [
    ("SPI_WriteComm", "SPI_WriteData"), ("spi_writecomm", "spi_writedata"), ("W_C ", "W_D "),
    ("WriteCommand", "WriteParameter"), ("LCD_WR_REG", "LCD_WR_DATA8"), ("SetCommand", "SetData"),
    ("tft.writecommand", "tft.writedata"), ("bus->sendCommand", "bus->sendData"),
    ("st7789v_spi_write_cmd", "st7789v_spi_write_data"), ("LCDWriteIndex", "LCDWriteDat"),
])
def test_names_are_known_by_their_parts(command, data):
    assert imported(LIST.replace("WriteComm", command).replace("WriteData", data))[0] == STEPS


@pytest.mark.parametrize("call", [
    "Wrt_Reg_3052({})", "mipi_dbi_command(dbi, {})", "ST7701_DSI(st7701, {})",
    "ST7701_WRITE(st7701, {})", "ret = mipi_dsi_dcs_write_seq(&ctx->dsi, {}); if (ret) return ret",
])
def test_command_and_data_in_one_call(call):
    text = "".join(call.format(values) + ";\n"
                   for values in ("0xB1, 0x43", "0xC0, 7, 1 << 4", "MIPI_DCS_EXIT_SLEEP_MODE"))
    assert imported(text)[0] == ["B1 43", "C0 07 10", "11"]


def test_esp_idf_calls():
    text = """
        ESP_ERROR_CHECK(esp_lcd_panel_io_tx_param(io, 0xB1, (uint8_t[]){0x43, 2,}, 2));
        esp_lcd_panel_io_tx_param(io, 0xB2, (uint8_t[]){0x01}, 1);
        ESP_LOGI(TAG, "awake");
        esp_lcd_panel_io_tx_param(io, LCD_CMD_SLPOUT, NULL, 0);
    """
    assert imported(text)[0] == ["B1 43 02", "B2 01", "11"]
    assert ":2: " in refusal(text.replace("}, 2)", "}, 3)"))


@pytest.mark.parametrize("wait", [
    "delay_ms(120)", "DelayNms(120)", "HAL_Delay(0x78)", "msleep(120)", "udelay(120000)",
    "usleep_range(120000, 150000)", "time.sleep(0.12)", "delayMicroseconds(120 * 1000)",
    "vTaskDelay(pdMS_TO_TICKS(120))", "vTaskDelay(120 / portTICK_PERIOD_MS)", "vTaskDelay(120)",
    "mipi_dsi_msleep(&ctx, 120)",
])
def test_waits(wait):
    found, remarks = imported(LIST.replace("Delay(120)", wait))
    assert found == STEPS
    assert ("counts ticks" in remarks) == (wait == "vTaskDelay(120)")


def test_a_wait_has_the_unit_of_its_definition():
    text = "void Delay(int n) { usleep(n * 10); }\n" + LIST.replace("120", "12000")
    assert imported(text)[0] == STEPS


@pytest.mark.parametrize("statement", [
    "Delay(120000);", "Delay(0.12);", "Delay(120); // us", "sleep(120);", "Delay10ms(12);",
    "Delay(wake);", "Delay 120 ms", "wait_for_ready();", "WriteData(vcom);", "WriteComm 0x35",
    "WriteData(gamma, 16);", "WriteComm(REG_UNKNOWN, 0x01);", "WriteComm(other, 0x01);",
    "WriteData16(0x1234);", "for (i = 0; i < 4; i++) WriteData(0);", "if (wide) WriteComm(0x21);",
    "select_page(1);", "gpio_set_level(RST, 0);", "pmic_write_reg(0x10, 1);", "return;",
    'password = "hunter2";', "{0xB2, 1, {0x43}},", "WriteData(010);", "WriteData(0x143);",
    '#include "gamma.h"', "WriteByte(0x77); WriteComm(0xB2, 1);", "WriteBytes(0x77, 1);",
])
def test_what_is_not_understood_is_refused_with_its_line(statement):
    message = refusal(function("init", LIST.replace("Delay(120);", statement) + LONG))
    assert ":5: " in message or "several lists" in message and "{" in statement
    assert "hunter2" not in message


@pytest.mark.parametrize("statement", [
    "WriteComn(0x29);", "WriteComm(0x29", "SetPage(1);", "0x29", "send_table(rest);",
])
def test_a_list_neither_ends_early_nor_starts_late(statement):
    assert ":5: " in refusal(LIST + statement)
    assert ":1: " in refusal(statement + "\n" + LIST)
    assert imported(LIST + statement, "--lines", "1-4")[0] == STEPS


def test_chip_select_and_drawing_are_no_part_of_a_list():
    text = LIST.replace("Delay", "bus->endWrite(); LCD_CS = 1; startTransaction(); Delay")
    assert imported(function("init", text + LONG) + function("setWindow", LONG))[0] == (
        STEPS + LONG_STEPS)


def test_an_unknown_call_after_the_list_is_mentioned():
    assert "5: display_on() after the list" in imported(LIST + "display_on();")[1]


@pytest.mark.parametrize("text", [
    "SetCommand(0xB100); SetData(0x43); SetCommand(0xB101); SetData(1); SetCommand(0x1100);",
    "W_C(0xB1, 0); W_D(0x43); W_C(0xB1, 1); W_D(1); W_C(0x11, 0);",
])
def test_16_bit_addresses(text):
    assert imported(text)[0] == ["B100 43", "B101 01", "1100"]


def test_arguments_that_are_no_bytes():
    assert imported("cmd(0xB1, 1, 9); cmd(0xC0, 2, 7, 8); cmd(0x11, 0);")[0] == [
        "B1 09", "C0 07 08", "11"]
    for text in ("cmd(2, 0xB1, 9); cmd(3, 0xC0, 7, 8); cmd(1, 0x11);",
                 "spi_write(0, 0xB1); spi_write(1, 0x43); spi_write(0, 0x11);",
                 "write_cmd(0, 0xB1); write_data(0, 0x43); write_cmd(0, 0xB2); write_data(0, 1);"
                 "write_cmd(0, 0x11);",
                 "spi_write(0xB1); spi_write(0x43); spi_write(0x11);",
                 "write_reg(0xB1, 0); write_data(0x43);"):
        assert ":1: " in refusal(text)


def test_python_with_helpers():
    text = '''
import time
def write_register(register, data):
    for byte in [register] + data:
        shift_out(byte)
def select_page(number):
    write_register(0xFF, [0xFF, 0x98, 0x06, 0x04, number])
def soft_reset():
    select_page(0)
    write_register(0x01, 0)
def setup():
    """Starts the panel."""
    GPIO.output(RESET, 0)
    time.sleep(0.01)
    select_page(1)
    write_register(0x53, b"\\x2a")  # if it flickers, 0x30
    # write_register(0x55, 0x2A)
    select_page(0)
    write_register(0x11, 0)
    time.sleep(0.2)
    write_register(0x29, 0)
if __name__ == "__main__":
    setup()
'''
    expected = ["FF FF 98 06 04 01", "53 2A", "FF FF 98 06 04 00", "11 00", "wait 200", "29 00"]
    assert imported(text)[0] == expected
    assert imported(text, "--lines", "15-21")[0] == expected
    assert ":15: " in refusal(text.replace("    write_register(0xFF", "    number += 1\n"
                                           "    write_register(0xFF").lstrip())


def test_a_list_goes_on_in_the_functions_that_it_calls():
    text = function("wake", LIST) + function("tune", LONG) + function("init", "tune();\nwake();\n")
    assert imported(text)[0] == LONG_STEPS + STEPS
    assert imported(text, "--list", "tune")[0] == LONG_STEPS


def test_exit_lists_and_small_functions_are_mentioned():
    found, remarks = imported(function("stop", "WriteComm(0x28); WriteComm(0x10);\n") +
                              function("init", LONG) + function("wake", LIST))
    assert found == LONG_STEPS
    assert "stop (lines 3-3) turns the panel off" in remarks
    assert "wake (lines 15-18) sends commands too" in remarks


def test_several_lists_are_named():
    text = function("boe", LONG) + function("ivo", LONG + LIST)
    assert "boe 3-7, ivo 11-19" in refusal(text)
    assert imported(text, "--list", "ivo")[0] == LONG_STEPS + STEPS
    assert "no list of that name" in refusal(text, "--list", "auo")
    branches = function("init", f"if (id) {{\n{LONG}}} else {{\n{LIST}}}\n")
    assert "--lines" in refusal(branches)
    assert imported(branches, "--lines", "10-13")[0] == STEPS
    assert "--lines 1-5" in refusal(LIST + "// to sleep\nWriteComm(0x28);\n")


def test_a_file_without_a_list():
    assert "no init list was found" in refusal("Write the data (all of it) to the panel.\n")
    assert "no init list was found" in refusal(function("wake", LIST))
    assert "loop" in refusal(function("init", "while (*p) write_cmd(*p++);\n"))


def test_helpers_that_call_themselves_end():
    assert refusal(function("again", "WriteComm(0x11); again(); again(); again();\n"))


@pytest.mark.parametrize("left_out", [
    "// WriteComm(0x21);\n", "/* WriteComm(0x21);\nWriteComm(0x22); */\n", "# WriteComm(0x21)\n",
    "#if 0\nWriteComm(0x21);\n#if X\n#else\nWriteComm(0x22);\n#endif\n#endif\n",
    "#define ON 1\n#if ON\n#else\nWriteComm(0x21);\n#endif\n", "// it's C:\\\n",
])
def test_comments_and_dead_branches(left_out):
    assert imported(LIST.replace("Delay", left_out + "Delay"))[0] == STEPS


def test_an_undecided_branch_is_refused():
    assert "line 5" in refusal(LIST + "#ifdef INVERT\nWriteComm(0x21);\n#endif\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gbk", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_full_width_signs(encoding, newline):
    # The second byte of the last character is a backslash in GBK.
    text = LIST.replace("(0x11);", "(0x11); // \u5524\u9192\u8aa0")
    text = text.replace("(120);", "\uff08120\uff09\uff1b").replace("\n", newline)
    assert imported(text.encode(encoding))[0] == STEPS


@pytest.mark.parametrize("text", ["Delay(50);\n" + LIST, "delay 50\ncommand 0x11\n"])
def test_a_wait_before_the_first_command_is_not_dropped_in_silence(text):
    found, remarks = imported(text)
    assert "wait 50" not in found and ":1: the wait before the first command" in remarks


@pytest.mark.parametrize("before, framing", [("", "9-bit"), ("int dc = 25;\n", "8-bit")])
def test_a_framing_that_the_source_does_not_show_is_marked(before, framing):
    result = run("import", "-", "--controller", "st7789v", stdin=before + function("init", LONG))
    assert f"framing = {framing}    ; assumed" in result.stdout
    assert "sets no pixel format" in result.stderr


def test_a_register_of_an_unknown_page_is_not_taken_for_a_reset():
    _, remarks = imported("WriteComm(0x01); WriteData(0x72);\n" + LIST)
    assert "Software reset" not in remarks and "paneld adds: a reset first" in remarks
