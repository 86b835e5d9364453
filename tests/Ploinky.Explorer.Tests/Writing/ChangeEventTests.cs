using System.Collections.Concurrent;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using Ploinky.Core.Events;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Bus;

namespace Ploinky.Explorer.Tests.Writing;

public sealed class ChangeEventTests
{
    [Fact]
    public async Task Another_service_hears_of_every_change_and_of_nothing_else()
    {
        using var workspace = new TestWorkspace();
        Array.ForEach(["edited", "replaced", "deleted", "tree/x", "moved", "copied", "untouched"], path => workspace.Write(path, "a"));
        var heard = new ConcurrentQueue<string>();
        var builder = Service.CreateBuilder(
            "listener",
            [
                $"{Workspace.Setting}={workspace.Root}",
                $"{WorkspaceKeys.ServiceKeySetting}={Deployment.ServiceKey}",
                "Logging:LogLevel:Microsoft.Hosting.Lifetime=None",
            ]);
        builder.AddBus(bus => bus.Subscribe<FilesChanged, Listener>()).Services.AddSingleton(heard);
        await using var listener = builder.Build().UseServiceDefaults();
        await listener.StartAsync();
        await using var server = await new ExplorerServer(workspace, (Services.AddressSetting("listener"), listener.Urls.Single()))
            .StartAsync();
        var edits = new[] { new { oldText = "a", newText = "b" } };

        await server.CallAsync("edit_file", new { path = "untouched", edits, dryRun = true });
        await server.ErrorAsync("move_file", new { source = "untouched", destination = "edited" });
        await server.CallAsync("write_file", new { path = "text", content = "" });
        await server.CallAsync("write_binary_file", new { path = "bytes", content = "" });
        await server.CallAsync("edit_file", new { path = "edited", edits });
        await server.CallAsync("replace_text", new { path = "replaced", query = "a", replaceWith = "b" });
        await server.CallAsync("create_directory", new { path = "folder" });
        await server.CallAsync("delete_file", new { path = "deleted" });
        await server.CallAsync("delete_directory", new { path = "tree" });
        await server.CallAsync("move_file", new { source = "moved", destination = "arrived" });
        await server.CallAsync("copy_file", new { source = "copied", destination = "copy" });

        string[] expected = ["arrived", "bytes", "copy", "deleted", "edited", "folder", "moved", "replaced", "text", "tree"];
        await Eventually.Holds(() => heard.Count >= expected.Length, "every change is heard");
        Assert.Equal(expected.Select(workspace.PathOf), heard.Order());
        await listener.StopAsync();
    }

    private sealed class Listener(ConcurrentQueue<string> heard) : IConsumer<FilesChanged>
    {
        public Task Consume(ConsumeContext<FilesChanged> context)
        {
            context.Message.Paths.ToList().ForEach(heard.Enqueue);
            return Task.CompletedTask;
        }
    }
}
