"""One module for each reader, named as `--for` names it. Each defines `PROFILE`."""
