using System.Diagnostics;
using System.Globalization;

namespace Ploinky.Workloads.Usage;

/// <summary>The processor time that something has had so far, and the memory that it holds now.</summary>
internal readonly record struct Reading(TimeSpan Cpu, long MemoryBytes)
{
    public static Reading? Sum(IEnumerable<Reading?> readings) => readings.OfType<Reading>()
        .Aggregate((Reading?)null, (sum, one) => new(one.Cpu + (sum?.Cpu ?? default), one.MemoryBytes + (sum?.MemoryBytes ?? 0)));
}

/// <summary>This machine's processes at one moment. Where there is no <c>/proc</c>, a process is measured without its children.</summary>
internal sealed class ProcessTable
{
    /// <summary>The unit of times in <c>/proc</c>, on every architecture that .NET runs on.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10);

    private readonly Dictionary<int, Row> _rows =
        (OperatingSystem.IsLinux() ? Directory.GetDirectories("/proc") : []).Select(Read).OfType<Row>().ToDictionary(row => row.Id);

    private ILookup<int, int> Children => field ??= _rows.Values.ToLookup(row => row.Parent, row => row.Id);

    /// <summary>A process with its descendants, and the time of those that have ended.</summary>
    public Reading? Of(int id) => !OperatingSystem.IsLinux() ? Alone(id)
        : _rows.TryGetValue(id, out var row) ? Reading.Sum([row.Own, .. Children[id].Select(Of)])
        : null;

    private static Reading? Alone(int id)
    {
        try
        {
            using var process = Process.GetProcessById(id);
            return new(process.TotalProcessorTime, process.WorkingSet64);
        }
        catch (Exception e) when (e is ArgumentException or InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            return null;
        }
    }

    private static Row? Read(string folder)
    {
        try
        {
            if (!int.TryParse(Path.GetFileName(folder), out var id) || File.ReadAllText($"{folder}/stat") is not { Length: > 0 } stat)
            {
                return null;
            }

            // Numbered as in proc(5). The second is the program's name, which may hold anything.
            var fields = stat[(stat.LastIndexOf(')') + 2)..].Split(' ');
            long Field(int number) => long.Parse(fields[number - 3], CultureInfo.InvariantCulture);
            var cpu = Tick * (Field(14) + Field(15) + Field(16) + Field(17));
            return new(id, (int)Field(4), new(cpu, Field(24) * Environment.SystemPageSize));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private sealed record Row(int Id, int Parent, Reading Own);
}
