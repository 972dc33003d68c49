import sys

from statuary.cli.main import main

sys.exit(main())
