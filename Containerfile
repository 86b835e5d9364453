# Ploinky's images. docs/deploy.md explains the arguments.
ARG BASE=mcr.microsoft.com/dotnet/aspnet:10.0
ARG SDK=mcr.microsoft.com/dotnet/sdk:10.0
ARG NODE=docker.io/library/node:22-slim
ARG AGENT_BASE=docker.io/library/busybox:1.37
ARG FILES=compiled

FROM ${NODE} AS node

FROM ${SDK} AS compiled
RUN apt-get update && apt-get install --yes --no-install-recommends clang zlib1g-dev
COPY --from=node /usr/local /usr/local
COPY . /src
RUN dotnet publish /src/Ploinky.Cli --output /app -p:RunAnalyzers=false

# For a context that is the output of that same command.
FROM scratch AS published
COPY . /app

# Older Podmans fail on a stage that has no instruction.
FROM ${FILES} AS files
WORKDIR /app

# An agent that the AppHost has laid out for publishing.
FROM ${AGENT_BASE} AS agent
ARG AGENT_FOLDER
ARG AGENT_WORKDIR=/project
COPY --from=files /app/agent-servers/linux-*/ /Agent/
COPY ${AGENT_FOLDER}/code /code
WORKDIR ${AGENT_WORKDIR}
ENTRYPOINT ["/Agent/Ploinky.AgentServer"]

FROM agent AS installed-agent
ARG AGENT_FOLDER
COPY ${AGENT_FOLDER}/install.sh /Agent/
RUN ["/bin/sh", "/Agent/install.sh"]

FROM ${BASE} AS service
ARG PACKAGES=git
RUN if [ -n "$PACKAGES" ]; then apt-get update && apt-get install --yes --no-install-recommends $PACKAGES && rm -r /var/lib/apt/lists; fi \
  && mkdir /workspace && chown 1654:1654 /workspace
COPY --from=files /app /app
ARG SERVICE=Router
ENV SERVICE=${SERVICE} HOME=/tmp PLOINKY_WORKSPACE=/workspace ASPNETCORE_URLS=http://0.0.0.0:8080
USER 1654:1654
WORKDIR /tmp
ENTRYPOINT ["/bin/sh", "-c", "exec dotnet \"/app/Ploinky.$SERVICE.dll\" \"$@\"", "ploinky"]
