import sys

from irmrta_ros.cli.main import main

sys.exit(main())
