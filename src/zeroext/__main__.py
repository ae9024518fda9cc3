"""`python -m zeroext` is the `zeroext` command."""

from zeroext.cli import main

main()
