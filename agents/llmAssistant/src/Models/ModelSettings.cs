using System.Globalization;

namespace Ploinky.LlmAssistant.Models;

internal enum Mode
{
    Fast,
    Deep,
}

/// <summary>Which model to ask and how patiently, as the workspace's variables say.</summary>
/// <param name="Key">Null for a server of the user's own that wants none.</param>
/// <param name="ModelVariable">The variable that chose, or would choose, the model.</param>
internal sealed record ModelSettings(
    Provider Provider, Uri Url, string? Key, string Model, string ModelVariable, TimeSpan Timeout, int Retries)
{
    public const string TimeoutVariable = "LLM_TIMEOUT_SECONDS";

    public static ModelSettings Read(Func<string, string?> variables, Mode mode)
    {
        string? Value(string name) => variables(name)?.Trim() is { Length: > 0 } value ? value : null;

        var provider = ProviderOf(Value);
        var (key, ownUrl) = (Value(provider.KeyVariable), Value(provider.UrlVariable));
        if (key is null ? ownUrl is null : key.Any(c => c is < '!' or > '~'))
        {
            throw key is null ? Unset(provider.KeyVariable) : new ToolException($"{provider.KeyVariable} holds characters of no key.");
        }

        if (!Uri.TryCreate(ownUrl ?? provider.BaseUrl ?? throw Unset(provider.UrlVariable), UriKind.Absolute, out var url)
            || url.Scheme is not ("http" or "https"))
        {
            throw new ToolException($"{provider.UrlVariable} must be an address that starts with http:// or https://.");
        }

        // Whoever names only one model means it for both modes.
        string[] choices = mode == Mode.Fast ? ["LLM_FAST_MODEL", "LLM_MODEL"] : ["LLM_MODEL", "LLM_FAST_MODEL"];
        var chosen = choices.FirstOrDefault(name => Value(name) is not null) ?? "LLM_MODEL";
        var model = Value(chosen) ?? (mode == Mode.Fast ? provider.FastModel : provider.DeepModel) ?? throw Unset(chosen);
        var seconds = Whole(TimeoutVariable, Value, usual: 60, least: 1, most: 3600);
        return new(provider, url, key, model, chosen, TimeSpan.FromSeconds(seconds), Whole("LLM_MAX_RETRIES", Value, 2, 0, 10));
    }

    private static Provider ProviderOf(Func<string, string?> value) => value("LLM_PROVIDER") is { } name
        ? Provider.All.FirstOrDefault(provider => provider.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new ToolException($"LLM_PROVIDER is '{name}'. Use one of {string.Join(", ", Provider.All.Select(p => p.Name))}.")
        : Provider.All.FirstOrDefault(provider => (value(provider.KeyVariable) ?? value(provider.UrlVariable)) is not null)
            ?? throw new ToolException(
                "No model is set up. Set OPENAI_API_KEY or ANTHROPIC_API_KEY, or OPENAI_BASE_URL for a local server, "
                + "with 'ploinky var NAME VALUE'.");

    private static int Whole(string name, Func<string, string?> value, int usual, int least, int most) =>
        value(name) is not { } text ? usual
        : int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most ? number
        : throw new ToolException($"{name} is '{text}'. It must be a whole number from {least} to {most}.");

    private static ToolException Unset(string name) => new($"{name} is not set. Set it with 'ploinky var {name} VALUE'.");
}
