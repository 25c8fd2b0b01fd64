from prudens.cli import main

main()
