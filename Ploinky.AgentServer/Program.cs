using Ploinky.AgentServer.Control;
using Ploinky.AgentServer.Hosting;
using Ploinky.AgentServer.Mcp;
using Ploinky.AgentServer.Supervision;
using Ploinky.Core;
using Ploinky.Core.Network;

[assembly: System.Runtime.Versioning.UnsupportedOSPlatform("windows")]

if (args is [Gate.Command, var port])
{
    await InnerGate.RunAsync(int.Parse(port, provider: null));
    return 0;
}

try
{
    var settings = new AgentSettings(Environment.GetEnvironmentVariable);
    var builder = AgentHost.CreateBuilder(settings);

    await using var app = settings.HasOwnServer ? builder.BuildSupervisor() : builder.BuildToolServer(settings);
    await app.RunAsync();
    return Environment.ExitCode;
}
catch (Exception e) when (e is PloinkyException or IOException)
{
    await Console.Error.WriteLineAsync(e.Message);
    return 1;
}
