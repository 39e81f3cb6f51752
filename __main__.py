from florilegium.cli import main

main()
