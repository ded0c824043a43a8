from warmlap.cli import main

main()
