namespace Ploinky.Core.Manifests;

/// <summary>An agent's <c>manifest.json</c>, with the active profile applied.</summary>
public sealed record Manifest
{
    public const string FileName = "manifest.json";

    public required string Image { get; init; }

    public string? About { get; init; }

    /// <summary>A shell command that runs the agent's own server.</summary>
    public string? Agent { get; init; }

    /// <summary>Arguments for the image's entry point.</summary>
    public IReadOnlyList<string>? Start { get; init; }

    public IReadOnlyList<string>? Entrypoint { get; init; }

    public string? WorkingDirectory { get; init; }

    /// <summary>Manifests with profiles expect to run in their code folder, and older ones in their project folder.</summary>
    public bool HasProfiles { get; init; }

    public bool CodeIsWritable { get; init; }

    public IReadOnlyList<VariableRule> Variables { get; init; } = [];

    public IReadOnlyList<PortMapping> Ports { get; init; } = [];

    public IReadOnlyList<Volume> Volumes { get; init; } = [];
}

/// <param name="Source">A host path, absolute or relative to the workspace.</param>
public sealed record Volume(string Source, string Target, bool ReadOnly, int Line)
{
    /// <summary>Starts a source that is one of the engine's volumes and not a path.</summary>
    public const string NamedPrefix = "volume://";
}
