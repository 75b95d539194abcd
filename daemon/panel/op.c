#include "panel/op.h"

void ops_append(struct panel_op **list, struct panel_op *op)
{
	if (!op)
		return;
	while (*list)
		list = &(*list)->next;
	op->next = NULL;
	*list = op;
}

bool outbox_deliver(struct outbox *outbox)
{
	struct panel_op *next = outbox->ops;
	bool any = next != NULL;

	outbox->ops = NULL;
	if (timer_is_running(&outbox->timer))
		timer_stop(&outbox->timer);
	while (next) {
		struct panel_op *op = next;
		_free_ struct error *failure = op->failure;

		next = op->next;
		op->done(op, failure);
	}
	return any;
}

static void on_timer(void *outbox)
{
	outbox_deliver(outbox);
}

void outbox_init(struct outbox *outbox, struct clock *clock)
{
	outbox->ops = NULL;
	timer_init(&outbox->timer, clock, on_timer, outbox);
}

void outbox_post(struct outbox *outbox, struct panel_op *op, const struct error *error)
{
	if (!op)
		return;
	op->failure = error ? xmemdup(error, sizeof(*error)) : NULL;
	ops_append(&outbox->ops, op);
	timer_set_soon(&outbox->timer);
}

void outbox_post_all(struct outbox *outbox, struct panel_op **list, const struct error *error)
{
	while (*list) {
		struct panel_op *op = *list;

		*list = op->next;
		outbox_post(outbox, op, error);
	}
}
