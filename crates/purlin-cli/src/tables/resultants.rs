//! The resultants of the load cases and combinations.

use purlin::{
    Entity, Force, InParts, LoadCase, LoadCombination, Result, Resultants, Store, StructurePart,
};
use purlin_core::internal::NameLookups;
use serde_json::{Value, json};

use crate::report::Report;
use crate::text::{FORCE_AND_MOMENT, Row};

/// The resultant of one case or combination.
struct Total {
    name: String,
    /// The name, with a description if the name is only a number.
    caption: String,
    /// In the model's axes, with the moment about the origin.
    resultant: Force,
}

impl Total {
    /// The name, the force in kN and the moment in kNm.
    fn row(&self) -> Row {
        Row::new(&self.caption)
            .vector_in_kilo(self.resultant.force)
            .vector_in_kilo(self.resultant.moment)
    }

    /// The name, the force in N and the moment in Nm.
    fn json(&self) -> Value {
        json!({
            "name": self.name,
            "force": self.resultant.force,
            "moment": self.resultant.moment,
        })
    }
}

/// Adds the resultant of each case and combination: of all its loads, or only of those on `part`,
/// which is a host, a storey or a `StructurePart`.
pub(crate) fn add_resultants(
    report: &mut Report,
    store: Store<'_>,
    part: Option<Entity>,
) -> Result<()> {
    let mut resultants = Resultants::new(store);
    let hosts = part.map(|part| match store.cast::<StructurePart>(part) {
        Some(group) => group.users::<InParts>().map(Entity::from).collect(),
        None => vec![part],
    });
    let mut total_of = |loading: Entity| -> Result<Total> {
        // Both include self-weight. A storey takes what lies between the levels half way to its
        // neighbours, except that a level host that is assigned to a storey counts wholly there.
        let resultant = match &hosts {
            Some(hosts) => {
                let on_each = hosts.iter().map(|host| resultants.on(*host, loading));
                on_each.sum::<Result<Force>>()?
            }
            None => resultants.of(loading)?,
        };
        Ok(Total {
            name: store.label(loading),
            caption: store.caption(loading),
            resultant,
        })
    };

    let cases = store.all::<LoadCase>().map(Entity::from);
    let of_cases: Vec<Total> =
        report.phase("loads", || cases.map(&mut total_of).collect::<Result<_>>())?;
    report.set("cases", of_cases.iter().map(Total::json).collect());

    let combinations = store.all::<LoadCombination>().map(Entity::from);
    let of_combinations: Vec<Total> = report.phase("loads", || {
        combinations.map(total_of).collect::<Result<_>>()
    })?;
    report.set(
        "combinations",
        of_combinations.iter().map(Total::json).collect(),
    );

    let mut rows = vec![Row::new("case").cells(FORCE_AND_MOMENT)];
    rows.extend(of_cases.iter().map(Total::row));
    if !of_combinations.is_empty() {
        rows.push(Row::new("combination").cells(FORCE_AND_MOMENT));
        rows.extend(of_combinations.iter().map(Total::row));
    }
    report.table(&rows);
    // These say what had to be left out or assumed in the sums above.
    report.findings.extend_from_slice(resultants.findings());
    Ok(())
}
