using System.Text;
using PureBandit.Features;
using PureBandit.Instances;
using PureBandit.Policies;
using PureBandit.Runner.Inputs.Rounds;

namespace PureBandit.Tests.Inputs;

public class PlainLines
{
    private static readonly string[] Numbers = "0 -0 1 -17 0.1 -0.0 2.675 1e3 1.5E-7 0.30000000000000004 123456789012345678 1e60".Split(' '),
        Names = ["a", "b", "age", "Age", "é", "", "_skipped", "rewards", "x}}", "q\\\"", "\\u0061"];

    [Fact]
    public void The_quick_reader_and_the_skim_give_what_the_full_reader_does_or_leave_the_line_to_it() =>
        Claim.Holds(
            Claim.Cases(5, 4, 200),
            ["a plain line", "an unusual line", "a wrong line", "a damaged line that is still plain", "a skim", "a list that comes again"],
            (given, reach) =>
            {
                var (random, reader, plain, actions) = (given.Random(), new RoundReader(NamedModel.Sparse), new PlainRounds(), "");
                for (var round = 0; round < given.Rounds; round++)
                {
                    var (isRepeat, isDamaged) = (round > 0 && random.Next(3) == 0, random.Next(3) == 0);
                    actions = isRepeat ? actions : List(random, given.Arms, () => AnyAction(random, given));
                    var text = AnyLine(random, given, actions);
                    var line = Encoding.UTF8.GetBytes(isDamaged ? Damaged(random, text) : text);
                    var (full, isPlain) = (Told(() => reader.ReadFully(line)), plain.Read(line) is not null);
                    Assert.Equal(full, Told(() => reader.Read(line)));
                    if (full.Refusal is null && RoundSkim.Measure(line) is { } skim)
                    {
                        reach("a skim", true);
                        Assert.Equal(full.Size, skim);
                    }

                    reach(full.Refusal is not null ? "a wrong line" : isPlain ? "a plain line" : "an unusual line", true);
                    reach("a damaged line that is still plain", isDamaged && isPlain);
                    reach("a list that comes again", isRepeat && isPlain);
                }
            }
        );

    [Fact]
    public void Texts_that_differ_in_one_byte_are_told_apart()
    {
        var known = new KnownTexts();
        var texts = from length in Enumerable.Range(0, 40)
                    from place in Enumerable.Range(0, length + 1)
                    from text in (string[])[new('a', length), new string('a', length).Insert(place, "b")]
                    select text;
        Assert.All(texts, text =>
        {
            var json = new PlainJson(Encoding.UTF8.GetBytes($"\"{text}\""));
            Assert.Equal(text, known.Take(ref json));
        });
    }

    /// <summary>Numbers are printed so that they round-trip, and −0 with its sign.</summary>
    private static (string? Refusal, (int, bool) Size, string Content) Told(Func<(Round, bool)> read)
    {
        if (!Unwind.Catch(read).TryGet(out var got, out var failure))
        {
            return (failure.Message, default, "");
        }

        var (round, hasMeans) = got;
        var earned = Enumerable.Range(0, round.Actions.Count).Select(i => (round.Reward(i), round.Means[i]));
        var named = round.Actions.Store as NamedActions;
        var actions = named?.Actions.Select(action => (action.Id, action.Features is null, action.Features)).ToValueList();
        return (null, (round.Actions.Count, hasMeans), InvariantText.Format($"{named?.Context} {actions} {earned.ToValueList()}"));
    }

    private static string Damaged(Random random, string text)
    {
        const string Marks = " ,:\"[]{}-.0e+\t\\t";
        var place = random.Next(text.Length);
        return text.Remove(place, random.Next(2)).Insert(place, random.Next(3) == 0 ? "" : $"{Marks[random.Next(Marks.Length)]}");
    }

    private static string AnyLine(Random random, Case given, string actions)
    {
        string[] members =
        [
            $"\"context\":{AnyFeatures(random, given)}",
            $"\"actions\":{actions}",
            $"\"rewards\": {List(random, given.Arms, () => AnyNumber(random))}",
            .. random.Next(2) == 0 ? [] : (string[])[$"\"means\":{List(random, given.Arms, () => AnyNumber(random))}"],
        ];
        return $"{{{string.Join(Comma(random), random.Next(5) == 0 ? [.. members.OrderBy(_ => random.Next())] : members)}}}";
    }

    private static string AnyAction(Random random, Case given) =>
        random.Next(4) switch
        {
            0 => $"\"n{random.Next(30)}\"",
            1 => $"{{\"id\":\"n{random.Next(30)}\"}}",
            _ => $"{{\"id\": \"n{random.Next(30)}\"{Comma(random)}\"features\":{(random.Next(2) == 0 ? "{}" : AnyFeatures(random, given))}}}",
        };

    private static string AnyFeatures(Random random, Case given) =>
        $"{{{List(random, random.Next(given.Dimension), () => $"{AnyText(random)}:{AnyValue(random)}")[1..^1]}}}";

    private static string AnyValue(Random random) =>
        random.Next(30) switch
        {
            < 10 => AnyNumber(random),
            < 20 => AnyText(random),
            < 23 => List(random, random.Next(4), () => AnyNumber(random)),
            < 26 => List(random, random.Next(4), () => AnyText(random)),
            var rare => ((string[])["true", "false", "null", "[\"a\",true]"])[rare - 26],
        };

    private static string AnyText(Random random) => $"\"{Names[random.Next(random.Next(4) == 0 ? Names.Length : 5)]}\"";

    private static string AnyNumber(Random random) =>
        random.Next(4) == 0
            ? Numbers[random.Next(Numbers.Length)]
            : InvariantText.Format($"{Math.Round((random.NextDouble() - 0.5) * Math.Pow(10, random.Next(8)), random.Next(12))}");

    private static string Comma(Random random) => random.Next(2) == 0 ? "," : ", ";

    private static string List(Random random, int count, Func<string> item) =>
        $"[{string.Join(Comma(random), Enumerable.Range(0, count).Select(_ => item()))}]";
}
