using System.Buffers.Binary;
using System.Data.Common;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using Npgsql;

namespace Ploinky.ServiceDefaults.Storage;

/// <summary>What a table holds, in a form that is the same on both stores and for any order of its rows.</summary>
/// <param name="HasData">False if it has nothing but the counters at zero that migrations put there.</param>
internal readonly record struct Digest(long Rows, UInt128 Sum, bool HasData);

/// <summary>A table that both stores have. Its values are whole numbers and text, so each is read as text.</summary>
internal sealed record Table(string Name, string Columns)
{
    /// <summary>In the order of their making, in which each comes after those that it refers to.</summary>
    public static async Task<List<Table>> AllAsync(DbConnection sqlite, string except, CancellationToken cancellation) =>
        await RowsAsync(
                sqlite,
                """
                SELECT name, (SELECT group_concat(name, ', ') FROM pragma_table_info(sqlite_master.name))
                FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY rowid
                """,
                cancellation)
            .Where(row => row[0] != except).Select(row => new Table(row[0]!, row[1]!)).ToListAsync(cancellation);

    public async ValueTask<Digest> DigestAsync(DbConnection connection, CancellationToken cancellation)
    {
        Digest digest = default;
        await foreach (var row in RowsAsync(connection, $"SELECT {Columns} FROM {Name}", cancellation))
        {
            // Not as it is copied, or a fault in that would pass unseen.
            var hash = SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(row.Select(value => $"{value?.Length}:{value}"))));
            digest = new(digest.Rows + 1, digest.Sum + BinaryPrimitives.ReadUInt128BigEndian(hash), digest.HasData || row is not ["0"]);
        }

        return digest;
    }

    public async Task CopyAsync(DbConnection source, NpgsqlConnection target, CancellationToken cancellation)
    {
        await using var copy = await target.BeginTextImportAsync($"COPY {Name} ({Columns}) FROM STDIN (FORMAT csv)", cancellation);
        await foreach (var row in RowsAsync(source, $"SELECT {Columns} FROM {Name}", cancellation))
        {
            var fields = row.Select(value => value is null ? "" : $"\"{value.Replace("\"", "\"\"", StringComparison.Ordinal)}\"");
            await copy.WriteAsync($"{string.Join(',', fields)}\n".AsMemory(), cancellation);
        }
    }

    private static async IAsyncEnumerable<string?[]> RowsAsync(
        DbConnection connection, string select, [EnumeratorCancellation] CancellationToken cancellation)
    {
        await using var command = connection.CreateCommand();
        command.CommandText = select;
        await using var reader = await command.ExecuteReaderAsync(cancellation);
        while (await reader.ReadAsync(cancellation))
        {
            yield return
            [
                .. Enumerable.Range(0, reader.FieldCount)
                    .Select(column => reader.IsDBNull(column) ? null : Convert.ToString(reader[column], CultureInfo.InvariantCulture)),
            ];
        }
    }
}
