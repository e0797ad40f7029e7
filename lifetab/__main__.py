from lifetab.cli import main

main()
