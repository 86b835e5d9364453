using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace Ploinky.Testing;

/// <summary>
/// Gives a parser damaged examples, the same ones on every run. <c>FUZZ_SECONDS</c> makes it search for that long instead, with
/// far larger inputs, and <c>FUZZ_SEED</c> chooses other ones.
/// </summary>
/// <param name="check">Throws if the parser mishandled the input. Refusing it with the parser's own error is no failure.</param>
public sealed class Fuzzer(string[] examples, string[] tokens, Action<string> check)
{
    /// <summary>The smallest stack that .NET gives a thread, which it does on Alpine.</summary>
    private const int Stack = 1536 * 1024;

    /// <summary>Work that grows faster than the input mostly allocates too, and bytes can be counted where time cannot.</summary>
    private const long BytesForAnyInput = 20_000_000, BytesPerCharacter = 10_000;

    private static readonly TimeSpan Search = TimeSpan.FromSeconds(Setting("FUZZ_SECONDS"));
    private static readonly TimeSpan SlowInSearch = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, string> _findings = [];
    private volatile string _current = "";

    private static bool IsSearch => Search > TimeSpan.Zero;

    /// <summary>What the calling thread allocates while it does something.</summary>
    public static long BytesAllocatedBy(Action action)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    public void Run(int inputs)
    {
        var (seeds, clock, done) = (new Random(Setting("FUZZ_SEED")), Stopwatch.StartNew(), 0);
        var worker = new Thread(Work, Stack) { IsBackground = true };
        worker.Start();
        for (var seen = 0; !worker.Join(IsSearch ? SlowInSearch * 20 : Eventually.Deadline); seen = done)
        {
            Assert.True(done > seen, $"It hangs on {Show(_current)}\n\n{string.Join("\n\n", _findings.Values)}");
        }

        if (IsSearch)
        {
            Console.WriteLine($"Tried {done} inputs, and stretched {done / 50} of them.");
        }

        Assert.True(_findings.Count == 0, string.Join("\n\n", _findings.Values));

        void Work()
        {
            for (; IsSearch ? clock.Elapsed < Search : done < inputs; done++)
            {
                var seed = seeds.Next();
                Try(done < examples.Length ? examples[done] : new Mutator(seed, examples, tokens).Damage(stretch: 0));
                if (IsSearch && done % 50 == 49)
                {
                    Stretch(seed);
                }
            }
        }
    }

    private static int Setting(string name) => int.Parse(Environment.GetEnvironmentVariable(name) ?? "0", CultureInfo.InvariantCulture);

    /// <summary>As a C# literal. A long input is saved to a file.</summary>
    private static string Show(string input)
    {
        if (input.Length <= 400)
        {
            var written = input.Select(c => c is < ' ' or > '~' ? $@"\u{(int)c:X4}" : c is '"' or '\\' ? $@"\{c}" : $"{c}");
            return $"\"{string.Concat(written)}\"";
        }

        var file = Path.GetTempFileName();
        File.WriteAllBytes(file, System.Text.Encoding.UTF8.GetBytes(input));
        return $"{input.Length} characters in {file}, with {JsonSerializer.Serialize(input.Substring(input.Length / 2, 80))} halfway";
    }

    /// <summary>Makes one input four times as long, up to a mebibyte, for as long as that takes well over four times the time.</summary>
    private void Stretch(int seed)
    {
        var last = TimeSpan.Zero;
        for (var length = 1 << 14; length <= 1 << 20; length *= 4)
        {
            var (input, started) = (new Mutator(seed, examples, tokens).Damage(length), Environment.CpuUsage.UserTime);
            Try(input);
            var time = Environment.CpuUsage.UserTime - started;
            if (time > SlowInSearch)
            {
                _findings[$"time {seed}"] = $"{Show(input)}\nIt takes {time}.";
            }

            if (time > SlowInSearch || time < 7 * last)
            {
                return;
            }

            last = time;
        }
    }

    private void Try(string input)
    {
        if (FaultOf(input) is var (kind, detail) && !_findings.ContainsKey(kind))
        {
            _findings[kind] = $"{Show(input.Length <= 10_000 ? Shrink(input, kind) : input)}\n{detail}";
        }
    }

    private (string Kind, string Detail)? FaultOf(string input)
    {
        _current = input;
        try
        {
            var bytes = BytesAllocatedBy(() => check(input));
            return bytes > BytesForAnyInput + (BytesPerCharacter * input.Length) ? ("memory", $"It allocates {bytes} bytes.") : null;
        }
        catch (Exception e)
        {
            var place = e.StackTrace?.Split('\n').FirstOrDefault(line => line.Contains(" Ploinky.", StringComparison.Ordinal));
            return ($"{e.GetType()}{place}", $"{e.GetType()}: {e.Message[..Math.Min(e.Message.Length, 500)]}\n{place}");
        }
    }

    private string Shrink(string input, string kind)
    {
        for (var size = input.Length / 2; size > input.Length / 200; size /= 2)
        {
            for (var at = input.Length - size; at >= 0; at -= size)
            {
                input = input.Remove(at, size) is var shorter && FaultOf(shorter)?.Kind == kind ? shorter : input;
            }
        }

        return input;
    }
}
