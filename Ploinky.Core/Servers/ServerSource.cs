using Ploinky.Core.Manifests;

namespace Ploinky.Core.Servers;

public enum SourceKind
{
    Image,
    Npx,
    Uvx,
    Go,

    /// <summary>A program of this machine.</summary>
    Cmd,
    Remote,
}

/// <summary>Where an MCP server comes from.</summary>
/// <param name="Value">The image, package, folder, program or URL.</param>
public sealed record ServerSource(SourceKind Kind, string Value)
{
    public bool IsPackage => Kind is SourceKind.Npx or SourceKind.Uvx or SourceKind.Go;

    /// <summary>A package that is built from a folder of this machine.</summary>
    public bool IsFolder => IsPackage && Value[0] is '.' or '/';

    /// <summary>As the package's tool wants it. Go installs nothing without a version.</summary>
    public string Versioned => Kind == SourceKind.Go && !IsFolder && !Value.Contains('@') ? $"{Value}@latest" : Value;

    /// <summary>A workload's name for it: the last part, without its version.</summary>
    public string DefaultName
    {
        get
        {
            var last = Kind == SourceKind.Remote ? new Uri(Value).Host : Value.TrimEnd('/').Split('/')[^1].Split('@', ':', '=', '[')[0];
            var name = string.Concat(last.Select(c => char.IsAsciiLetterOrDigit(c) ? c : '-')).Trim('-');
            return name is "" ? "server" : name;
        }
    }

    /// <exception cref="PloinkyException">The text is none of the forms.</exception>
    public static ServerSource Parse(string text)
    {
        ServerSource source = text.Split("://", 2) switch
        {
            [var image] => new(SourceKind.Image, image),
            ["npx", var package] => new(SourceKind.Npx, package),
            ["uvx", var package] => new(SourceKind.Uvx, package),
            ["go", var package] => new(SourceKind.Go, package),
            ["cmd", var program] => new(SourceKind.Cmd, program),
            ["http" or "https", _] => new(SourceKind.Remote, text),
            _ => throw new PloinkyException($"'{text}' has an unknown scheme. Use npx://, uvx://, go://, cmd://, https:// or an image."),
        };
        var fault = source switch
        {
            { Value: "" or ['-', ..] } => "does not name anything",
            _ when source.Value.Any(char.IsControl) => "holds a control character",
            { Kind: SourceKind.Image } when !ImageName.IsValid(source.Value) => "is not an image name such as node:20-alpine",
            { Kind: SourceKind.Remote } when !Uri.TryCreate(text, UriKind.Absolute, out _) => "is not a valid URL",
            _ => null,
        };
        return fault is null ? source : throw new PloinkyException($"'{text}' {fault}.");
    }

    public override string ToString() =>
        Kind is SourceKind.Image or SourceKind.Remote ? Value : $"{Kind.ToString().ToLowerInvariant()}://{Value}";
}
