# Microsoft's SQL Server for the tests and the example. docs/sql-server.md has the commands.
services:
  sqlserver:
    image: mcr.microsoft.com/mssql/server:2022-latest
    platform: linux/amd64
    environment:
      # Starting it accepts Microsoft's licence for the free Developer edition.
      ACCEPT_EULA: 'Y'
      MSSQL_PID: Developer
      MSSQL_SA_PASSWORD: Sqlface_12345
    ports:
      - 127.0.0.1:1433:1433
    healthcheck:
      test: /opt/mssql-tools18/bin/sqlcmd -C -U sa -P "$$MSSQL_SA_PASSWORD" -b -Q "SELECT 1"
      interval: 3s
      retries: 40
