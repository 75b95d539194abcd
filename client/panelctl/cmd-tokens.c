#include "cli.h"

/* The secret alone is on standard output, so that it can go straight into a file. */
static void print_secret(const struct cli *cli, json_t *token)
{
	print_text(stdout, PLAIN, member_text(token, "token"));
	putchar('\n');
	fputs("This is the only time that the token is shown.\n", stderr);
}

int run_token_create(struct cli *cli)
{
	return cli_show(cli, "POST", cli_path("/tokens"),
			json_pack("{s:s, s:s}", "name", cli->args[0], "role", cli->args[1]),
			print_secret);
}

static void print_tokens(const struct cli *cli, json_t *reply)
{
	print_rows(member(reply, "tokens"), "TOKEN\tROLE\tCREATED", "name role created_at");
}

int run_token_list(struct cli *cli)
{
	return cli_show(cli, "GET", cli_path("/tokens"), NULL, print_tokens);
}

int run_token_revoke(struct cli *cli)
{
	return cli_show(cli, "DELETE", cli_path("/tokens/%s", cli->args[0]), NULL, NULL);
}

static void print_identity(const struct cli *cli, json_t *identity)
{
	print_members(identity);
}

int run_whoami(struct cli *cli)
{
	return cli_show(cli, "GET", cli_path("/identity"), NULL, print_identity);
}
