using System.Text.RegularExpressions;
using Ploinky.Core.Files;

namespace Ploinky.Servers.Resources;

/// <summary>
/// One key of a Kubernetes Secret. A workspace knows it as <c>KEY@SECRET</c>, or as <c>KEY</c> if it is in the common one.
/// </summary>
internal sealed partial record SecretKey(string Secret, string Key)
{
    public const string Common = "ploinky-secrets";

    public string LocalName => Secret == Common ? Key : $"{Key}@{Secret}";

    [GeneratedRegex("[^-._a-zA-Z0-9]")]
    private static partial Regex NotInKeys { get; }

    public static SecretKey Read(ConfigNode reference)
    {
        string Plain(string member) => reference.Required(member) is var node && !NotInKeys.IsMatch(node.AsScalar())
            ? node.AsScalar()
            : throw node.Error("may hold only letters, digits, '-', '_' and '.'.");
        return new(Plain("name"), Plain("key"));
    }

    public static SecretKey Of(string localName) => localName.LastIndexOf('@') is > 0 and var at
        ? new(ResourceName.Of(localName[(at + 1)..], keep: '.'), NotInKeys.Replace(localName[..at], "_"))
        : new(Common, NotInKeys.Replace(localName, "_"));
}
