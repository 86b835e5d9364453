namespace Ploinky.Soplang;

public readonly record struct VariableId(string Document, string Name)
{
    /// <summary>Reads <c>document/name</c>, or a bare name in <paramref name="currentDocument"/>.</summary>
    public static VariableId Parse(string text, string currentDocument) =>
        text.LastIndexOf('/') is var slash and >= 0 ? new(text[..slash], text[(slash + 1)..]) : new(currentDocument, text);

    public override string ToString() => $"{Document}/{Name}";
}
