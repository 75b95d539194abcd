/* What the parts of the stage share. */
#pragma once

#include "store/database.h"
#include "store/stage.h"

/* What becomes of a staged record. Macros, since they are pasted into SQL. */
#define FATE_STORED 0 /* it is there already */
#define FATE_OLDER 1 /* it is left out */
#define FATE_ADDED 2
#define FATE_CHANGES 3 /* it is added, and gives its module another current value */

#define SQL_(fate) #fate
#define SQL(fate) SQL_(fate)
#define IS_ADDED "fate >= " SQL(FATE_ADDED)
#define OF_MODULE "model = :model AND serial = :serial"
