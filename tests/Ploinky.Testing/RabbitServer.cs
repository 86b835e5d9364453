using System.Net;
using System.Net.Sockets;
using Ploinky.Core.Network;

namespace Ploinky.Testing;

/// <summary>A private RabbitMQ and its port mapper on loopback, made from the machine's installed programs.</summary>
public sealed class RabbitServer : IAsyncDisposable
{
    private readonly string _program = Requires.Program("rabbitmq-server", "/usr/lib/rabbitmq/bin");
    private readonly string _mapperProgram = Requires.Program("epmd");
    private readonly string _folder = Directory.CreateTempSubdirectory("ploinky-rabbit-").FullName;
    private readonly int _port = Ports.Free();
    private readonly int _mapperPort = Ports.Free();
    private readonly TestProcess _mapper;
    private TestProcess? _broker;

    private RabbitServer() => _mapper = new(_mapperProgram, ["-address", "127.0.0.1", "-port", $"{_mapperPort}"]);

    public string ConnectionString => $"amqp://guest:guest@127.0.0.1:{_port}";

    public static async Task<RabbitServer> StartAsync()
    {
        var server = new RabbitServer();
        try
        {
            await server.ResumeAsync();
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    public Task CrashAsync() => _broker!.KillAsync();

    public async Task ResumeAsync()
    {
        var broker = _broker = new(_program, ["-noinput"], new Dictionary<string, string>
        {
            ["HOME"] = _folder,
            ["ERL_EPMD_ADDRESS"] = "127.0.0.1",
            ["ERL_EPMD_PORT"] = $"{_mapperPort}",
            ["ERL_AFLAGS"] = "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1} +sbwt none +sbwtdcpu none +sbwtdio none",
            ["RABBITMQ_NODENAME"] = "ploinky@localhost",
            ["RABBITMQ_NODE_IP_ADDRESS"] = "127.0.0.1",
            ["RABBITMQ_NODE_PORT"] = $"{_port}",
            ["RABBITMQ_DIST_PORT"] = $"{Ports.Free()}",
            ["RABBITMQ_CONF_ENV_FILE"] = Path.Join(_folder, "env.conf"),
            ["RABBITMQ_CONFIG_FILE"] = Path.Join(_folder, "rabbitmq"),
            ["RABBITMQ_ADVANCED_CONFIG_FILE"] = Path.Join(_folder, "advanced.config"),
            ["RABBITMQ_ENABLED_PLUGINS_FILE"] = Path.Join(_folder, "plugins"),
            ["RABBITMQ_MNESIA_BASE"] = Path.Join(_folder, "data"),
            ["RABBITMQ_LOG_BASE"] = Path.Join(_folder, "log"),

            // The script then replaces itself with the broker, so the process that is killed is the broker.
            ["RABBITMQ_ALLOW_INPUT"] = "true",
        }, _folder);
        await Eventually.Holds(
            async () => broker.HasExited ? throw new InvalidOperationException($"RabbitMQ exited:\n{broker.Output}") : await ListensAsync(),
            "RabbitMQ listens",
            TimeSpan.FromMinutes(4));
    }

    public async ValueTask DisposeAsync()
    {
        await (_broker?.KillAsync() ?? Task.CompletedTask);
        await _mapper.DisposeAsync();
        Directory.Delete(_folder, recursive: true);
    }

    private async Task<bool> ListensAsync()
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, _port).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return client.Connected;
    }
}
