namespace Ploinky.Servers.Resources;

/// <summary>In a container's arguments and variables, Kubernetes fills in <c>$(NAME)</c> and takes <c>$$</c> for one dollar.</summary>
internal static class Dollars
{
    public static string Escape(string text) => text.Contains("$(") || text.Contains("$$") ? text.Replace("$", "$$") : text;

    public static string Unescape(string text) => text.Replace("$$", "$");
}
