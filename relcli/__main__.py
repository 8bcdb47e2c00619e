from relcli.cli.main import main

main()
