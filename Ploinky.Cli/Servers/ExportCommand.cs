using System.Text;
using Ploinky.Cli.Commands;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Names;
using Ploinky.Servers.Resources;

namespace Ploinky.Cli.Servers;

internal static class ExportCommand
{
    public static Verb Verb => new Verb("export", "Write a server as a RunConfig or for Kubernetes, with its secrets by name", Export)
        .Takes("NAME", "An MCP server", session => session.Servers.ReadAll().Select(server => server.Name))
        .MayTake("FILE", "Standard output by default")
        .Option("--format", "FORMAT", "json, or k8s for an MCPServer resource")
        .Example("export time time.json", "export time time.yaml --format k8s");

    private static void Export(Call call)
    {
        var server = call.Servers.Find(call["NAME"])
            ?? throw new UnknownNameException("MCP server", call["NAME"], call.Servers.ReadAll().Select(one => one.Name));
        var config = server.Config ?? throw new PloinkyException(server.Fault!);
        var text = call.Optional("--format") switch
        {
            null or "json" => StateFile.Format(config.Export()),
            "k8s" => new ServerExport(config, call.Workspace, call.Out.Warn).ToYaml(),
            var other => throw new PloinkyException($"--format must be json or k8s, not '{other}'."),
        };
        if (call.Optional("FILE") is { } file)
        {
            AtomicFile.Write(RealPath.Of(file), Encoding.UTF8.GetBytes(text));
            call.Out.Done($"{server.Name} is exported to {file}");
        }
        else
        {
            call.Out.Line(text.TrimEnd());
        }
    }
}
