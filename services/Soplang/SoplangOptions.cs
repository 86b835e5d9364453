using Ploinky.Core.Configuration;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang;

/// <summary>A command that reaches outside the language. It fails by throwing, and the message is shown at the variable.</summary>
public delegate Value HostCommand(IReadOnlyList<Value> arguments);

/// <summary>All that a workspace gets from its host. The language itself touches no file, socket or clock.</summary>
public sealed record SoplangOptions
{
    public SoplangLimits Limits { get; init; } = new();

    public TimeProvider Time { get; init; } = TimeProvider.System;

    public IReadOnlyDictionary<string, HostCommand> Commands { get; init; } = new Dictionary<string, HostCommand>();

    /// <summary>For a path relative to the root, a text that changes whenever the names or times below it do.</summary>
    public Func<string, string>? Fingerprint { get; init; }

    /// <summary>Receives what scripts print.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>Called in a build after a statement that used a host command, so that its result can be saved at once.</summary>
    public Action? Checkpoint { get; init; }

    /// <summary>Abandons a build. The workspace must not be used afterwards.</summary>
    public CancellationToken Stopping { get; init; }
}

public sealed record SoplangLimits
{
    public Limit ScriptTime { get; init; } = new("SOPLANG_MAX_SCRIPT_MS", 5_000, "ms");

    public Limit ScriptMemory { get; init; } = new("SOPLANG_MAX_SCRIPT_BYTES", 64 * Limit.MiB, "bytes");

    public Limit ScriptCommands { get; init; } = new("SOPLANG_MAX_SCRIPT_COMMANDS", 10_000, "commands");

    public Limit MacroDepth { get; init; } = new("SOPLANG_MAX_MACRO_DEPTH", 200, "levels");

    public Limit Expansion { get; init; } = new("SOPLANG_MAX_EXPANSION", 100_000, "variables");

    public Limit Rewrites { get; init; } = new("SOPLANG_MAX_REWRITES", 1_000, "changes in one build");

    public Limit ValueSize { get; init; } = new("SOPLANG_MAX_VALUE_SIZE", 32 * Limit.MiB, "characters");

    /// <summary>These limits with the values that the user set.</summary>
    public SoplangLimits From(Func<string, string?> settings) => new()
    {
        ScriptTime = ScriptTime.From(settings),
        ScriptMemory = ScriptMemory.From(settings),
        ScriptCommands = ScriptCommands.From(settings),
        MacroDepth = MacroDepth.From(settings),
        Expansion = Expansion.From(settings),
        Rewrites = Rewrites.From(settings),
        ValueSize = ValueSize.From(settings),
    };
}
