//! Turns round a loop's state that each round transposes first and last, so that the later steps see
//! the loop as if it had been written the other way.

use crate::ir::{Builder, Function, OpKind, Value};

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let view = op.as_repetition()?;
        let is_turned = |(&state, &next): (&Value, &Value)| {
            let transposes =
                view.body.ops.iter().filter(|op| op.kind == OpKind::Transpose && op.operands == [state]);
            builder.ty(state).is_matrix()
                && builder.is_made_by(&OpKind::Transpose, next)
                && transposes.count() == builder.uses(state) as usize
        };
        let turned: Vec<bool> = view.states.iter().zip(view.nexts).map(is_turned).collect();
        if !turned.contains(&true) {
            return None;
        }
        let turn = |builder: &mut Builder, values: &[Value]| -> Vec<Value> {
            values
                .iter()
                .enumerate()
                .map(|(at, &value)| builder.transpose_if(turned.get(at) == Some(&true), value))
                .collect()
        };
        let inits = turn(builder, view.inits);
        let results = builder.repeat(view.form, view.range, None, &inits, |builder, states| {
            let states = turn(builder, states);
            let yields = builder.inline(view.body, &states);
            turn(builder, &yields)
        });
        Some(turn(builder, &results))
    });
}
