"""Why loan losses moved. It works from small stored tables, and never reads the register."""
