//! A portal frame: built, loaded and solved.

use purlin::prelude::*;

fn main() -> purlin::Result<()> {
    let mut model = Model::new();
    let ((beam, case), _) = model.edit(|tx| {
        let steel = tx.add(Material::steel())?;
        let section = tx.add(MaterialProfile::new(
            steel,
            ProfileShape::Rectangle {
                depth: 0.3,
                width: 0.1,
            },
        ))?;
        let [a, b, c, d] =
            tx.add_vertices([[0., 0., 0.], [0., 0., 4.], [6., 0., 4.], [6., 0., 0.]])?;
        let [_, beam, _] = [
            tx.add_member(&[a, b], section)?,
            tx.add_member(&[b, c], section)?,
            tx.add_member(&[d, c], section)?,
        ];
        let _bases = [
            tx.add(PointSupport::new(a, Fixities::FIXED))?,
            tx.add(PointSupport::new(d, Fixities::FIXED))?,
        ];
        let case = tx.add_named("Snow", LoadCase::default())?;
        tx.add(CurveLoad::new(case, beam, Force::new([0., 0., -10e3])))
            .map(|_| (beam, case))
    })?;
    let middle = model
        .solve(&Default::default())?
        .member_at(beam, case, Along::Fraction(0.5))?;
    println!(
        "the beam sags {:.2} mm under {:.1} kNm",
        -1e3 * middle.displacement.translation.z,
        -middle.force.moment.y / 1e3
    );
    Ok(())
}
