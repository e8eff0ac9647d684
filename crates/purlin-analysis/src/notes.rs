//! The findings of an analysis, gathered as it goes.

use foldhash::HashSet;
use purlin_core::internal::ErrorInternals;
use purlin_core::{Entity, Error, Finding, Result, Severity, Store, codes};
use purlin_topology::internal::listing;

use crate::SolveOptions;

/// The most elements that one finding links to.
const MOST_LINKED: usize = 100;
/// How many of its elements are tried for a point at which to show a finding.
const TRIED_FOR_A_POINT: usize = 8;

/// A finding, and the elements of which it is true.
struct Note {
    finding: Finding,
    elements: Vec<Entity>,
}

/// What has to be said of an analysis. One finding stands for all the elements of which the same is
/// true.
pub(crate) struct Notes<'w> {
    store: Store<'w>,
    ignore_unsupported: bool,
    notes: Vec<Note>,
    /// The place of a note and an element that it lists, for every such pair.
    listed: HashSet<(usize, Entity)>,
}

impl<'w> Notes<'w> {
    pub(crate) fn new(store: Store<'w>, options: &SolveOptions) -> Self {
        Self {
            store,
            ignore_unsupported: options.ignore_unsupported,
            notes: Vec::new(),
            listed: HashSet::default(),
        }
    }

    /// Notes a finding about an element. Findings with the same message become one, whose message
    /// goes on to list their elements.
    pub(crate) fn add(&mut self, finding: Finding, element: impl Into<Entity>) {
        let element = element.into();
        let is_alike = |note: &Note| note.finding.message == finding.message;
        let place = match self.notes.iter().position(is_alike) {
            Some(place) => place,
            None => {
                self.add_alone(finding);
                self.notes.len() - 1
            }
        };
        if self.listed.insert((place, element)) {
            self.notes[place].elements.push(element);
        }
    }

    /// Notes a finding as it is, with no list of elements.
    pub(crate) fn add_alone(&mut self, finding: Finding) {
        self.notes.push(Note {
            finding,
            elements: Vec::new(),
        });
    }

    /// Notes that the solver cannot honour a `feature` of an element. That is an error, unless it
    /// is to go on. `instead` says what it then does, as in "leaves it out".
    pub(crate) fn unsupported(&mut self, element: impl Into<Entity>, feature: &str, instead: &str) {
        let finding = if self.ignore_unsupported {
            let message = format!("the solver cannot honour {feature}, and {instead}");
            Finding::warning(codes::UNSUPPORTED, message)
        } else {
            let message = format!("the solver cannot honour {feature}");
            let hint = format!("mend that; or go on with --ignore-unsupported, and it {instead}");
            Finding::error(codes::UNSUPPORTED, message).hint(hint)
        };
        self.add(finding, element);
    }

    /// All that has been noted, in the order in which it first came.
    pub(crate) fn findings(&self) -> Vec<Finding> {
        self.notes
            .iter()
            .map(|note| naming(self.store, note.finding.clone(), &note.elements))
            .collect()
    }

    /// Refuses if there is any error so far.
    pub(crate) fn stop_at_errors(&self) -> Result<()> {
        let mut errors = self.findings();
        errors.retain(|finding| finding.severity == Severity::Error);
        Error::if_any(errors)
    }
}

/// The finding with a list of the elements at the end of its message, and with links to them. If
/// the finding has no point, it gets the point of a Vertex of one of the first few elements. With
/// no elements, it is unchanged.
pub(crate) fn naming(store: Store<'_>, mut finding: Finding, elements: &[Entity]) -> Finding {
    if elements.is_empty() {
        return finding;
    }
    let names: Vec<String> = elements
        .iter()
        .map(|element| store.label(*element))
        .collect();
    // An element without a name is given by its id. A long list is cut short, and says how many
    // more there are.
    finding.message += &format!(": {}", listing(&names));
    if finding.at.is_none() {
        finding.at = elements.iter().take(TRIED_FOR_A_POINT).find_map(|element| {
            let vertex = *store.extent(*element).ok()?.vertices.first()?;
            Some(store.get(vertex).ok()?.point)
        });
    }
    for element in elements.iter().take(MOST_LINKED) {
        finding = finding.about(store, *element);
    }
    finding
}
