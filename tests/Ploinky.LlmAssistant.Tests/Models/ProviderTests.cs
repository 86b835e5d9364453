using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;

namespace Ploinky.LlmAssistant.Tests.Models;

public sealed class ProviderTests : AssistantTest
{
    private const string Tool = "llm_autocomplete";

    private static readonly object Call = new { path = "a", content = "b", cursorOffset = 1 };

    private readonly Clock _clock = new();

    public static TheoryData<string> Both => ["OPENAI", "ANTHROPIC"];

    [Theory]
    [InlineData("OPENAI", "/v1/chat/completions")]
    [InlineData("MISTRAL", "/v1/chat/completions")]
    [InlineData("ANTHROPIC", "/v1/messages")]
    public async Task Each_provider_is_asked_in_its_own_format(string provider, string path)
    {
        Use(provider);
        (Variables["LLM_MODEL"], Variables["LLM_FAST_MODEL"]) = ("large", "small");
        Server.Says("né 😀");

        Assert.Equal("né 😀", await TextAsync(Tool, Call));
        await TextAsync(Tool, new { path = "a", content = "b", cursorOffset = 1, mode = "deep" });

        Assert.Equal(["small", "large"], Server.Requests.Select(request => (string)request.Body["model"]!));
        var first = Server.Requests.First();
        Assert.Equal((path, "Bearer secret-key"), (first.Path, first.Headers["Authorization"]));
        var instructions = provider == "ANTHROPIC" ? first.Body["system"] : first.Body["messages"]![0];
        Assert.Contains("You complete text", instructions!.ToJsonString());
    }

    [Theory]
    [InlineData("", "Set OPENAI_API_KEY or ANTHROPIC_API_KEY")]
    [InlineData("LLM_PROVIDER=anthropic", "'ploinky var ANTHROPIC_API_KEY VALUE'")]
    [InlineData("LLM_PROVIDER=other", "Use one of openai, anthropic")]
    [InlineData("SOUL_GATEWAY_API_KEY=k", "SOUL_GATEWAY_BASE_URL is not set")]
    [InlineData("SOUL_GATEWAY_BASE_URL=URL", "LLM_MODEL is not set")]
    [InlineData("OPENAI_BASE_URL=localhost:11434", "starts with http://")]
    [InlineData("OPENAI_BASE_URL=URL,OPENAI_API_KEY=“k”", "OPENAI_API_KEY holds characters")]
    [InlineData("OPENAI_BASE_URL=URL,LLM_TIMEOUT_SECONDS=soon", "LLM_TIMEOUT_SECONDS is 'soon'")]
    [InlineData("OPENAI_BASE_URL=URL", "404 page not found. Check LLM_MODEL and OPENAI_BASE_URL")]
    public async Task A_fault_in_the_settings_names_its_variable(string settings, string error)
    {
        Variables.Clear();
        foreach (var setting in settings.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(setting => setting.Split('=')))
        {
            Variables[setting[0]] = setting[1].Replace("URL", Server.Url);
        }

        Assert.Contains(error, await ErrorAsync(Tool, Call));
    }

    [Theory]
    [MemberData(nameof(Both))]
    public async Task Retries_wait_as_long_as_the_server_asks(string provider)
    {
        Use(provider);
        Server.Fails(429, "rate_limit_error", "Slow down", retryAfter: "7")
            .Fails(529, "overloaded_error", "Overloaded", retryAfter: $"{_clock.Start.AddSeconds(30):R}");

        var answer = TextAsync(Tool, Call);

        Assert.Equal(TimeSpan.FromSeconds(7), await _clock.PassPauseAsync());
        Assert.Equal(TimeSpan.FromSeconds(23), await _clock.PassPauseAsync());
        Assert.Equal(("done", 3), (await answer, Server.Requests.Count));
        Assert.Single(Server.Requests.DistinctBy(request => request.Prompt));
    }

    [Theory]
    [MemberData(nameof(Both))]
    public async Task Retries_back_off_and_then_give_the_cause(string provider)
    {
        Use(provider);
        Server.Sends(502, "<html>").Sends(503, "").Fails(500, "api_error", "Broken");

        var error = ErrorAsync(Tool, Call);

        Assert.InRange((await _clock.PassPauseAsync()).TotalSeconds, 0.5, 0.625);
        Assert.InRange((await _clock.PassPauseAsync()).TotalSeconds, 1, 1.25);
        Assert.EndsWith("answered 500: Broken.", await error);
    }

    [Theory]
    [InlineData("OPENAI", 401, "invalid_api_key", null, "Not ***. Check OPENAI_API_KEY.")]
    [InlineData("ANTHROPIC", 401, "authentication_error", null, "Not ***. Check ANTHROPIC_API_KEY.")]
    [InlineData("OPENAI", 429, "insufficient_quota", null, "answered 429: Not ***.")]
    [InlineData("ANTHROPIC", 429, "rate_limit_error", "3600", "Try again in 3600 s.")]
    public async Task What_waiting_cannot_mend_fails_at_once(string provider, int status, string type, string? retryAfter, string error)
    {
        Use(provider);
        Server.Fails(status, type, "Not secret-key", retryAfter);

        Assert.EndsWith(error, await ErrorAsync(Tool, Call));
        Assert.Single(Server.Requests);
    }

    [Theory]
    [MemberData(nameof(Both))]
    public async Task A_silent_server_runs_into_the_time_limit(string provider)
    {
        Use(provider);
        Server.Hangs();

        var error = ErrorAsync(Tool, Call);
        await Eventually.Holds(() => !Server.Requests.IsEmpty, "the model is asked");
        _clock.Advance(TimeSpan.FromSeconds(60));

        Assert.Equal("The model gave no answer in 60 s (LLM_TIMEOUT_SECONDS).", await error);
    }

    [Theory]
    [MemberData(nameof(Both))]
    public async Task A_server_that_is_no_model_or_is_gone_is_named(string provider)
    {
        Use(provider);
        Variables["LLM_MAX_RETRIES"] = "0";
        Server.Sends(200, "<html>Welcome</html>");
        Assert.Contains($"is not a model's answer. Check {provider}_BASE_URL", await ErrorAsync(Tool, Call));

        Server.Dispose();
        Assert.StartsWith($"Cannot reach {new Uri(Server.Url).Authority}", await ErrorAsync(Tool, Call));
    }

    private void Use(string provider)
    {
        Time = _clock;
        Variables.Clear();
        Variables[$"{provider}_API_KEY"] = "secret-key";
        Variables[$"{provider}_BASE_URL"] = provider == "ANTHROPIC" ? Server.Url : $"{Server.Url}/v1";
    }

    private sealed class Clock : FakeTimeProvider
    {
        private readonly Channel<TimeSpan> _pauses = Channel.CreateUnbounded<TimeSpan>();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);

            // The timer of a whole minute is the time limit.
            _ = dueTime < TimeSpan.FromMinutes(1) && _pauses.Writer.TryWrite(dueTime);
            return timer;
        }

        /// <summary>Waits until the program pauses, lets that time pass, and returns it.</summary>
        public async Task<TimeSpan> PassPauseAsync()
        {
            var pause = await _pauses.Reader.ReadAsync().AsTask().WaitAsync(Eventually.Deadline);
            Advance(pause);
            return pause;
        }
    }
}
