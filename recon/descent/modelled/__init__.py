"""The descent below the end of a record, from the scenario's segments and the landing, if that is known."""
