namespace Ploinky.Cedar.Values;

/// <summary>The name of an entity, such as <c>Tool::"echo"</c>.</summary>
public sealed record EntityUid(string Type, string Id) : CedarValue
{
    internal override string Kind => "an entity";

    public override string ToString() => $"{Type}::\"{Id}\"";
}
