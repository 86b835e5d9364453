name: ploinky
services:
  app:
    language: dotnet
    project: ./Ploinky.AppHost/Ploinky.AppHost.csproj
    host: containerapp
