using PureBandit.Policies;

namespace PureBandit.Tests.Auto;

public class Shortlists
{
    [Fact]
    public void The_shortlist_is_the_start_of_a_stable_sort() =>
        Claim.Holds(
            Claim.Cases(32, 1000, 1),
            ["a tie"],
            (given, reach) =>
            {
                var random = given.Random();
                float[] squares = [.. Enumerable.Range(0, Shortlist.Stride * given.Dimension).Select(_ => random.Next(given.Arms) / 4f)];
                var pause = Shortlist.Stride * random.Next(given.Dimension);
                var list = Shortlist.Empty.With(squares.AsSpan(0, pause), 0).With(squares, pause);
                var least = squares.Index().OrderBy(square => square.Item).Take(8).ToList();
                Assert.Equal(least, Enumerable.Range(0, 8).Select(place => (list.Indices[place], list.Squares[place])));
                reach("a tie", least[0].Item == least[1].Item);
            }
        );
}
