from florilegium.server.cli import main

main()
