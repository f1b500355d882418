import sys

from mobmc_web.cli import main

sys.exit(main())
