using Ploinky.Cli;
using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;

[assembly: System.Runtime.Versioning.UnsupportedOSPlatform("windows")]

var commands = new CommandTree(Vocabulary.Sections);
return args is [] or ["-d" or "--debug"] ? await new Repl(commands, debug: args is not []).RunAsync() : await commands.RunAsync(args);
