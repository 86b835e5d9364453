using System.Text.Json.Nodes;
using CsCheck;
using Ploinky.Workloads.Consoles;

namespace Ploinky.Workloads.Tests.Consoles;

public sealed class TranscriptTests
{
    [Fact]
    public void A_reader_of_any_pace_gets_events_in_order_and_once_and_can_tell_when_it_has_missed_some() =>
        Gen.Select(Gen.Int[0, 300], Gen.Int[0, 400]).Array[1, 100].Check(200, steps =>
        {
            const int Capacity = 1000;
            var transcript = new Transcript(Capacity);
            var (position, last) = (0L, -1);
            void Read(long room)
            {
                foreach (var entry in transcript.After(position, room))
                {
                    var number = (int)JsonNode.Parse(entry.Json)!["number"]!;
                    Assert.True(number > last);
                    Assert.Equal(number > last + 1, entry.From > position);
                    Assert.Equal(number > last + 1, transcript.End - position > Capacity);
                    (position, last) = (entry.At, number);
                }
            }

            foreach (var (number, (length, room)) in steps.Index())
            {
                transcript.Add(new() { ["number"] = number, ["data"] = new string('x', length) });
                Read(room - 300);
            }

            Read(Capacity);
            Assert.Equal((transcript.End, steps.Length - 1), (position, last));
        });
}
