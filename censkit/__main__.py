import sys

from censkit.cli import main

sys.exit(main())
