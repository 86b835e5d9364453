using Ploinky.Cli.Access;
using Ploinky.Cli.Agents;
using Ploinky.Cli.Client;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Doctor;
using Ploinky.Cli.Hosting;
using Ploinky.Cli.Lifecycle;
using Ploinky.Cli.Policy;
using Ploinky.Cli.Repos;
using Ploinky.Cli.Servers;
using Ploinky.Cli.Storage;
using Ploinky.Cli.Variables;
using Ploinky.Cli.Virtual;

namespace Ploinky.Cli;

/// <summary>Every command, under the headings and in the order of <c>ploinky help</c>.</summary>
internal static class Vocabulary
{
    public static IReadOnlyList<Section> Sections =>
    [
        new("Running", [.. StartCommands.Verbs, .. StopCommands.Verbs, .. StoreCommands.Verbs]),
        new("Looking", [.. StatusCommands.Verbs, .. LogCommands.Verbs, DoctorCommand.Verb]),
        new("In the browser", PageCommands.Verbs),
        new("Repos", RepoCommands.Verbs),
        new("Agents", [.. AgentCommands.Verbs, .. UpdateCommands.Verbs, .. ShellCommands.Verbs]),
        new("Variables and profiles", [.. VariableCommands.Verbs, .. ProfileCommands.Verbs]),
        new("MCP servers", [RunCommand.Verb, .. ServerCommands.Verbs, .. SecretCommands.Verbs]),
        new("Virtual servers", VirtualCommands.Verbs),
        new("Registries", RegistryCommands.Verbs),
        new("Calling tools", [.. ClientCommands.Verbs, TaskCommand.Verb, .. McpCommands.Verbs]),
        new("MCP clients", [.. ClientSetupCommands.Verbs, StdioProxy.Verb]),
        new("Access and policy", [.. TokenCommands.Verbs, .. PolicyCommands.Verbs]),
        new("The command itself", [Help.Verb, .. Completion.Verbs, .. HostCommands.Verbs, ProxyRunner.Verb]),
    ];
}
