-- What a panel does by itself. It belongs to the place, so it outlasts a change of model.
CREATE TABLE policy (
	panel TEXT PRIMARY KEY,
	-- JSON: the keys that users have set.
	policy TEXT NOT NULL,
	-- JSON: the manual requests that outrank it; see daemon/manager/holds.c.
	holds TEXT NOT NULL
) STRICT;
