using System.Text.Json;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;

namespace Ploinky.Workloads.Packages;

/// <summary>How a package becomes an image that runs it as <c>/app/server</c>. A package's name is an argument, never shell text.</summary>
internal static class Containerfiles
{
    /// <summary>Where a local package is in the build's context, and in the image.</summary>
    public const string Folder = "source";

    private const string AddSystemPackages = """
        if command -v apk >/dev/null; then exec apk add --no-cache "$@"; fi
        apt-get update && apt-get install -y --no-install-recommends "$@"
        """;

    // Picks the program as npx does: the one named like the package, or else the first.
    private const string LinkNodeProgram = """
        const [name] = Object.keys(require('/app/package.json').dependencies);
        const { bin } = JSON.parse(fs.readFileSync(`/app/node_modules/${name}/package.json`));
        const short = name.split('/').pop();
        const program = typeof bin === 'string' || bin?.[short] ? short : Object.keys(bin ?? {})[0];
        if (!program) throw `${name} has no program to run: its package.json has no "bin".`;
        fs.symlinkSync(`/app/node_modules/.bin/${program}`, '/app/server');
        """;

    private const string LinkProgram = """
        for program in "/app/bin/$1" /app/bin/*; do [ -x "$program" ] && exec ln -s "$program" /app/server; done
        echo 'The package has no program to run.' >&2; exit 1
        """;

    public static string BaseImage(ServerSpec server) => server.BuilderImage ?? server.Source.Kind switch
    {
        SourceKind.Npx => "docker.io/library/node:22-alpine",
        SourceKind.Uvx => "docker.io/library/python:3.13-slim",
        _ => "docker.io/library/golang:1.25-alpine",
    };

    public static string For(ServerSpec server)
    {
        var source = server.Source;
        var package = source.IsFolder ? $"/{Folder}" : source.Versioned;
        string?[] lines =
        [
            $"FROM {BaseImage(server)}",
            server.SystemPackages.Count > 0 ? Script(AddSystemPackages, [.. server.SystemPackages]) : null,
            source.IsFolder ? $"COPY {Folder} /{Folder}" : null,
            "WORKDIR /app",
            .. source.Kind switch
            {
                SourceKind.Npx => (string[])
                [
                    Run("npm", "install", "--prefix=/app", "--install-links", "--omit=dev", "--no-audit", "--no-fund", "--", package),
                    Run("node", "--eval", LinkNodeProgram),
                ],
                SourceKind.Uvx =>
                [
                    "ENV UV_TOOL_DIR=/app/tools UV_TOOL_BIN_DIR=/app/bin",
                    Script("command -v uv || pip install --no-cache-dir uv"),
                    Run("uv", "tool", "install", "--no-cache", "--", package),
                    Script(LinkProgram, source.DefaultName),
                ],
                _ =>
                [
                    "ENV GOBIN=/app/bin",
                    source.IsFolder ? Run("go", "-C", package, "install", ".") : Run("go", "install", package),
                    Script(LinkProgram, source.DefaultName),
                ],
            },
            "ENTRYPOINT [\"/app/server\"]",
            "CMD []",
        ];
        return string.Join('\n', lines.OfType<string>()) + "\n";
    }

    private static string Script(string script, params string[] arguments) => Run(["sh", "-c", script, "sh", .. arguments]);

    private static string Run(params string[] words) => $"RUN {JsonSerializer.Serialize(words)}";
}
