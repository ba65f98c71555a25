//! Compiles a program once, and runs it from every town of a small map.

use graphalg::{Error, Matrix, Program, Scalar, Semiring};

const SOURCE: &str = "
func Distances(roads: Matrix<n, n, trop_int>, start: Vector<n, trop_int>) -> Vector<n, trop_int> {
    distance = start;
    for round in roads.nrows {
        distance += distance * roads;
    }
    return distance;
}";

fn main() -> Result<(), Error> {
    let program = Program::compile(SOURCE)?;
    let roads = Matrix::new(Semiring::TropInt, 4, 4, [(0, 1, 7), (0, 2, 2), (2, 1, 3), (1, 3, 1)])?;
    for town in 0..roads.rows() {
        let start = Matrix::vector(Semiring::TropInt, roads.rows(), [(town, 0)])?;
        for (other, _, distance) in program.run(&[&roads, &start])?.entries() {
            if let Scalar::Int(distance) = distance {
                println!("{town} to {other}: {distance}");
            }
        }
    }
    Ok(())
}
