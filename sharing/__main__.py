"""`python -m sharing`."""

from sharing.cli import main

raise SystemExit(main())
