using Ploinky.AgentServer.Hosting;
using Ploinky.AgentServer.Mcp;
using Ploinky.AgentServer.Supervision;
using Ploinky.Core;

[assembly: System.Runtime.Versioning.UnsupportedOSPlatform("windows")]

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
