using System.IO.Pipes;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Ploinky.AgentServer.Hosting;
using Ploinky.AgentServer.Processes;
using Ploinky.Core.Processes;

namespace Ploinky.AgentServer.Supervision;

/// <summary>
/// Runs the manifest's commands. When one ends, this process ends with its exit code, and Workloads starts the agent again.
/// </summary>
internal sealed class OwnServer(AgentSettings settings, Spawner spawner, IHostApplicationLifetime lifetime) : IHostedService, IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    // The commands' standard input stays open and silent: a server that reads it would end at once on /dev/null.
    private readonly AnonymousPipeServerStream _stdin = new(PipeDirection.Out);
    private readonly List<(Child Child, ProcessTree Tree)> _running = [];
    private int? _port;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        var environment = AgentSettings.InheritedEnvironment();
        if (settings.Key is { } key)
        {
            // For a command that starts the tool server itself.
            environment[AgentVariables.Key] = key;
        }

        foreach (var arguments in Commands())
        {
            var marker = $"PLOINKY_COMMAND_ID={Guid.NewGuid():N}";
            var launch = new Launch(
                arguments, Environment.CurrentDirectory, [marker, .. environment.Select(pair => $"{pair.Key}={pair.Value}")]);
            var child = spawner.Start(launch, _stdin.ClientSafePipeHandle);
            _running.Add((child, new(child.Id, marker)));
        }

        _ = StopWithFirstAsync();
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) =>
        Task.WhenAll(_running.Select(command => command.Tree.TerminateAsync(command.Child.ExitCode, Grace)));

    public async Task<bool> IsListeningAsync(CancellationToken cancellation)
    {
        try
        {
            using var socket = await ConnectAsync(cancellation);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    public async Task<Socket> ConnectAsync(CancellationToken cancellation)
    {
        var port = _port ??= FindPort() ?? throw new SocketException((int)SocketError.ConnectionRefused);
        try
        {
            return await ConnectAsync(new(IPAddress.Loopback, port), cancellation);
        }
        catch (SocketException) when (Socket.OSSupportsIPv6)
        {
            // Node takes "localhost" to mean ::1.
            return await ConnectAsync(new(IPAddress.IPv6Loopback, port), cancellation);
        }
    }

    public void Dispose() => _stdin.Dispose();

    private static async Task<Socket> ConnectAsync(IPEndPoint address, CancellationToken cancellation)
    {
        var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(address, cancellation);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Many agents ignore <c>PORT</c> and listen on 7000. On a shared network that port is used only if it is really theirs.
    /// </summary>
    private int? FindPort()
    {
        var isKnown = settings.TargetPort == AgentVariables.DefaultPort || settings[AgentVariables.TargetPort] is not null;
        if (isKnown || !OperatingSystem.IsLinux())
        {
            return settings.TargetPort;
        }

        var ports = ListeningPorts.Of(_running.SelectMany(command => command.Tree.Members()));
        return ports.Contains(settings.TargetPort) ? settings.TargetPort
            : ports.Contains(AgentVariables.DefaultPort) ? AgentVariables.DefaultPort
            : null;
    }

    private IEnumerable<string[]> Commands()
    {
        if (settings[AgentVariables.Start] is { } start)
        {
            yield return [.. JsonNode.Parse(start)!.AsArray().Select(word => settings.Paths.ToHost((string)word!))];
        }

        if (settings[AgentVariables.Command] is { } command)
        {
            yield return settings.ShellFor(command);
        }
    }

    private async Task StopWithFirstAsync()
    {
        var code = await await Task.WhenAny(_running.Select(command => command.Child.ExitCode));
        if (!lifetime.ApplicationStopping.IsCancellationRequested)
        {
            Environment.ExitCode = code;
            lifetime.ApplicationStarted.Register(lifetime.StopApplication);
        }
    }
}
