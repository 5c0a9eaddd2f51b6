import sys

from cgnsview.cli.main import main

sys.exit(main())
