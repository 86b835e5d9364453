using System.Text.Json.Nodes;
using Ploinky.Cli.Agents;
using Ploinky.Cli.Client;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Hosting;
using Ploinky.Cli.Terminal;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Servers.Adding;
using Ploinky.Servers.Resources;

namespace Ploinky.Cli.Servers;

internal static class RunCommand
{
    public static Verb Verb => Trust.WithFlag(RunFlags.AddTo(new Verb("run", "Run an MCP server", RunAsync) { IsPrivate = true }))
        .MayTake("SOURCE", "A name in the registry, an image, npx://, uvx://, go:// or cmd:// and a name, or a URL")
        .MayTakeMany("ARG", "After --, the server's own arguments")
        .Option("--from-config", "FILE", "A RunConfig or an MCPServer resource, in place of SOURCE")
        .Flag("--foreground -f", "Show its output, and stop it on Ctrl+C")
        .Flag("--remote-auth", "Accepted for ToolHive's sake. The other --remote-auth options imply it")
        .Option("--image-verification", "MODE", "warn or disabled. Ploinky checks no signatures")
        .Option("--otel-endpoint", "URL", "Ignored. Set OTEL_EXPORTER_OTLP_ENDPOINT for all of Ploinky")
        .Example("run time", "run npx://@modelcontextprotocol/server-memory", "run cmd://node --name echo -- server.mjs");

    private static async Task RunAsync(Call call)
    {
        var body = Describe(call);
        var (daemon, wasRunning) = (new Daemon(call), call.FindRouter() is not null);
        var router = await daemon.EnsureAsync();
        JsonNode created;
        try
        {
            created = await CreateAsync(call, router, body);
        }
        catch when (!wasRunning)
        {
            await daemon.StopAsync();
            throw;
        }

        var name = (string)created["name"]!;
        var isolation = (await router.WorkloadsAsync(call.Cancellation)).FirstOrDefault(one => one.Name == name)?.Isolation;
        var caveat = isolation == Isolation.None ? ", not isolated" : "";
        call.Out.Show(() => created, () => call.Out.Done($"{name} is running at {created["url"]}{caveat}"));
        if (call.Has("--foreground"))
        {
            await router.ReadLogAsync(name, int.MaxValue, follow: true, call.Out.Step, call.Cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await router.OrderAsync($"{name}/stop", CancellationToken.None);
        }
    }

    private static JsonObject Describe(Call call)
    {
        if (call.Optional("--image-verification") is not (null or "warn" or "disabled"))
        {
            throw new PloinkyException("Ploinky cannot check an image's signature. Pin the image by its digest instead.");
        }

        if (call.Optional("--otel-endpoint") is not null)
        {
            call.Out.Warn("--otel-endpoint is ignored. Set OTEL_EXPORTER_OTLP_ENDPOINT, and restart Ploinky.");
        }

        var draft = new ServerDraft((call.Optional("SOURCE"), call.Optional("--from-config")) switch
        {
            (null, { } file) => FromFile(call, file),
            ({ } source, null) => new() { [ServerSource.Parse(source).Kind == SourceKind.Remote ? "remote_url" : "image"] = source },
            _ => throw new PloinkyException("Give either SOURCE or --from-config. See 'ploinky help run'."),
        });
        RunFlags.Apply(call, draft);

        var config = draft.Config;
        if (call.All("ARG") is [_, ..] arguments)
        {
            config["cmd_args"] = new JsonArray([.. arguments]);
        }

        if (config["volumes"] is JsonArray volumes)
        {
            config["volumes"] = new JsonArray([.. volumes.Select(volume => RunFlags.Anchored($"{volume}"))]);
        }

        if (RealPath.Of(".") != call.Workspace.Root && draft.Read().Source is { Kind: SourceKind.Cmd } or { IsFolder: true })
        {
            config["working_dir"] ??= Environment.CurrentDirectory;
        }

        config["trust"] = call.Has("--trust");
        return config;
    }

    private static JsonObject FromFile(Call call, string path)
    {
        var config = ServerFile.Read(Path.GetFullPath(path), call.FileLimit, call.Optional("--name"), call.Out.Warn);
        if (ServerDraft.Demands(config, call.Workspace).ToList() is [_, ..] demands && !call.Has("--trust"))
        {
            Agree(ServerDraft.AskFor(config.Name, demands));
        }

        // The profile's file is found from the RunConfig's folder, which the service does not know.
        var json = config.Export();
        if (json["permission_profile"] is null && (string?)json["permission_profile_name_or_path"] is { } name
            && Path.Combine(Path.GetDirectoryName(config.Document.File)!, name) is var profile && File.Exists(profile))
        {
            json["permission_profile"] = ConfigFile.Read(profile, call.FileLimit).ToJson();
        }

        return json;
    }

    private static void Agree(string request)
    {
        if (!Prompts.Confirm($"{Output.Harmless(request.Replace(ServerDraft.HowToAgree, ""))}Allow this?"))
        {
            throw new PloinkyException(request);
        }
    }

    private static async Task<JsonNode> CreateAsync(Call call, RouterApi router, JsonObject body)
    {
        var before = (await router.WorkloadsAsync(call.Cancellation)).Select(one => one.Name).ToList();
        var creating = router.JsonAsync(HttpMethod.Post, RouterApi.Workloads, body, call.Cancellation);
        for (string? shown = null; await Task.WhenAny(creating, Task.Delay(200, CancellationToken.None)) != creating;)
        {
            var added = (await router.WorkloadsAsync(call.Cancellation)).FirstOrDefault(one => !before.Contains(one.Name));
            if (added is { Status: WorkloadState.Starting, StatusContext: { } step } && step != shown)
            {
                call.Out.Step(shown = step);
            }
        }

        try
        {
            return (await creating)!;
        }
        catch (PloinkyException e) when (e.Message.EndsWith(ServerDraft.HowToAgree, StringComparison.Ordinal) && !(bool)body["trust"]!)
        {
            Agree(e.Message);
            body["trust"] = true;
            return await CreateAsync(call, router, body);
        }
    }
}
