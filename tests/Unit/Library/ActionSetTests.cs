using MathNet.Numerics.LinearAlgebra;
using PureBandit.Policies;

namespace PureBandit.Tests.Library;

public class ActionSetTests
{
    [Fact]
    public void Arrays_spans_and_MathNet_vectors_give_equal_sets()
    {
        var rows = Enumerable.Range(0, 70 * 11).Select(i => (double)i).Chunk(11).ToArray();
        var actions = ActionSet.Create(rows).OrThrow();
        Assert.Equal(rows, Enumerable.Range(0, 70).Select(actions.Features));
        Assert.Equal(actions, ActionSet.FromRows([.. rows.SelectMany(row => row)], 11).OrThrow());
        Assert.Equal(
            actions.GetHashCode(),
            ActionSet.FromVectors(CreateMatrix.DenseOfRowArrays(rows).EnumerateRows()).OrThrow().GetHashCode()
        );
        Assert.Equal(ActionSet.ForArms([1, 2], [0, 1]).OrThrow(), ActionSet.ForArms(CreateVector.Dense([1.0, 2]), 2).OrThrow());
        Assert.Throws<ArgumentOutOfRangeException>(() => actions.Features(70));
    }

    [Fact]
    public void Sets_differ_in_any_number_arm_count_or_layout()
    {
        ActionSet[] sets =
        [
            ActionSet
                .Create([
                    [1, 2],
                    [1, 2],
                ])
                .OrThrow(),
            ActionSet
                .Create([
                    [1, 2],
                    [1, 3],
                ])
                .OrThrow(),
            ActionSet
                .Create([
                    [1, 2],
                ])
                .OrThrow(),
            ActionSet.ForArms([1, 2], 2).OrThrow(),
            ActionSet.ForArms([1, 2], [0, 2]).OrThrow(),
        ];
        Assert.All(sets, set => Assert.Single(sets, set.Equals));
        Assert.False(sets[0].Equals(null));
    }

    [Fact]
    public void No_array_that_went_in_or_came_out_can_change_a_value()
    {
        double[] vector = [0.5, 0.25];
        int[] arms = [3, 1];
        var (shared, perArm) = (ActionSet.Create([vector]).OrThrow(), ActionSet.ForArms(vector, arms).OrThrow());
        var model = new LinUcb().Start(new(2, 1)).OrThrow().Teach(shared, 0, 1).OrThrow().Model!;
        var (theta, covariance) = (model.Estimate()[0], model.Covariance()[0, 0]);
        (vector[0], arms[0], shared.Features(0)[0], perArm.Features(0)[0], model.Estimate()[0], model.Covariance()[0, 0]) = (
            9,
            9,
            9,
            9,
            9,
            9
        );
        Assert.Equal(
            [0.5, 0.5, 3, theta, covariance],
            [shared.Features(0)[0], perArm.Features(1)[0], perArm.Arm(0), model.Estimate()[0], model.Covariance()[0, 0]]
        );
    }

    [Fact]
    public void Bad_actions_are_refused_with_their_place()
    {
        ActionSet.Create([]).IsRefused(ErrorCode.NoActions);
        ActionSet.ForArms([1], 0).IsRefused(ErrorCode.NoActions);
        ActionSet
            .Create([
                [],
            ])
            .IsRefused(ErrorCode.WrongDimension, "dimension is 0");
        ActionSet.FromRows([1], 0).IsRefused(ErrorCode.WrongDimension, "dimension is 0");
        ActionSet.FromRows([1, 2, 3], 2).IsRefused(ErrorCode.WrongDimension, "3 numbers");
        ActionSet
            .Create([
                [1, 2],
                [1],
            ])
            .IsRefused(ErrorCode.WrongDimension, "Action 1");
        ActionSet
            .Create([
                [1, 2, 3],
                [4, 5, double.NaN],
            ])
            .IsRefused(ErrorCode.NotFinite, "Feature 2 of action 1:");
        ActionSet.FromRows([double.NaN, .. new double[70]], 1).IsRefused(ErrorCode.NotFinite, "action 0");
        ActionSet.ForArms([double.PositiveInfinity], 2).IsRefused(ErrorCode.NotFinite);
        ActionSet
            .Create([
                [1e200],
            ])
            .IsRefused(ErrorCode.Overflow, "Feature 0");
        ActionSet.ForArms([9e49, 9e49], 1).IsRefused(ErrorCode.Overflow, "norm");
        ActionSet.ForArms([1], [0, -1]).IsRefused(ErrorCode.UnknownArm, "-1");
        ActionSet.ForArms([1], [Limits.Actions]).IsRefused(ErrorCode.UnknownArm, "from 0 to 1048575");
        ActionSet.ForArms([1], [2, 0, 2]).IsRefused(ErrorCode.DuplicateArm, "Arm 2");
        ActionSet.Create([new double[Limits.Dimension + 1]]).IsRefused(ErrorCode.LimitExceeded, "4096");
        ActionSet.ForArms([1], Limits.Actions + 1).IsRefused(ErrorCode.LimitExceeded);
        Assert.True(
            ActionSet
                .Create([
                    [Limits.Magnitude],
                ])
                .IsSucc && ActionSet.ForArms([-Limits.Magnitude], 1).IsSucc
        );
    }
}
