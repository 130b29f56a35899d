//! Tests `explore`, and editions of many seeds.

mod common;

use common::{Folder, PROGRAM, assert_contains, number};
use serde_json::Value;

fn read_recipe(folder: &Folder, name: &str) -> toml::Table {
    folder.read(name).parse().unwrap()
}

/// Returns the `kept` list of a search's summary, in the order of its ranking.
fn kept(summary: &Value) -> &[Value] {
    summary["kept"].as_array().unwrap()
}

#[test]
fn a_search_repeats_and_keeps_to_its_range() {
    let folder = Folder::new();
    let line = "explore string-pentagon --vary orbit.lambda=0.99..0.999 \
        --vary orbit.steps=300..900 --keep 3 --tries 9";
    let summary = folder.json(&format!("{line} --threads 2 -o two/deep"));
    assert_eq!(kept(&summary).len(), 3);
    folder.run(&format!("{line} --threads 1 -o one"));
    folder.assert_same("one/sheet.png", "two/deep/sheet.png", "threads");

    for name in ["01.toml", "02.toml", "03.toml"] {
        folder.assert_same(
            &format!("one/{name}"),
            &format!("two/deep/{name}"),
            "threads",
        );
        let orbit = &read_recipe(&folder, &format!("one/{name}"))["orbit"];
        assert!((0.99..=0.999).contains(&orbit["lambda"].as_float().unwrap()));
        assert!((300..=900).contains(&orbit["steps"].as_integer().unwrap()));
    }
}

#[test]
fn a_search_of_each_pattern_writes_recipes_that_render() {
    let folder = Folder::new();
    folder.write(
        "bare.toml",
        "[orbit]\nsteps = 3000\n[orbit.maps]\nname = 'clifford'",
    );
    let searches = [
        "pmm-hearts --wide",
        "pinwheels --page 60x60mm --wide",
        "square-leaves --page 80x80mm --wide",
        "bare.toml",
        "bare.toml --vary a=-1.5..-1.3",
    ];
    // Each search numbers its find on from those that are in the folder already.
    for (number, search) in (1..).zip(searches) {
        folder.run(&format!("explore {search} --keep 1 --tries 5 -o finds"));
        folder.run(&format!(
            "render finds/0{number}.toml --effort 0 -o find.svg"
        ));
    }
    folder.refuses("explore star --vary orbit.stepz=1..9 -o none", &["`steps`"]);
}

/// A recipe that draws a smooth spiral while `mode` is below 1, and a chaotic tangle from 1 to 2.
const SPIRAL_OR_TANGLE: &str = "page = { size = '200x200mm', margin = 10 }\n\
    [orbit]\nstart = [1, 0]\nsteps = 600\nskip = 1\ndraw = 'lines'\n\
    [[orbit.maps]]\n\
    x = '(1 - floor(mode))*0.9975*(x*cos(0.6) - y*sin(0.6)) + floor(mode)*sin(97*x + 61*y)'\n\
    y = '(1 - floor(mode))*0.9975*(x*sin(0.6) + y*cos(0.6)) + floor(mode)*cos(53*x - 89*y)'\n\
    params = { mode = 0 }";

/// One of the variants of `SPIRAL_OR_TANGLE` that a search has kept.
#[derive(Debug)]
struct Variant {
    is_spiral: bool,
    score: f64,
}

fn search_spirals_and_tangles(flags: &str) -> Vec<Variant> {
    let folder = Folder::new();
    folder.write("r.toml", SPIRAL_OR_TANGLE);
    let summary = folder.json(&format!(
        "explore r.toml --vary mode=0..1.99 --tries 10 {flags} -o finds"
    ));
    let mut variants = Vec::new();
    for find in kept(&summary) {
        let recipe = read_recipe(&folder, find["file"].as_str().unwrap());
        let mode = recipe["orbit"]["maps"][0]["params"]["mode"]
            .as_float()
            .unwrap();
        variants.push(Variant {
            is_spiral: mode < 1.0,
            score: number(&find["score"]),
        });
    }
    variants
}

#[test]
fn a_search_ranks_a_spiral_above_a_tangle_and_a_tangle_above_a_second_spiral() {
    let tried = search_spirals_and_tangles("--unranked --keep 10");
    let spirals = tried.iter().filter(|variant| variant.is_spiral).count();
    // The order of the tries must not pass for a ranking, and a second spiral must be on offer.
    assert!(spirals >= 2, "{tried:?}");
    assert!(!tried[0].is_spiral, "{tried:?}");

    let ranked = search_spirals_and_tangles("--keep 2");
    assert!(ranked[0].is_spiral, "{ranked:?}");
    assert!(ranked[0].score <= 1.0, "{ranked:?}");
    assert!(ranked[0].score > 1.5 * ranked[1].score, "{ranked:?}");
    // Every spiral is the same picture, so a second one adds nothing, however well it scores.
    assert!(!ranked[1].is_spiral, "{ranked:?}");
}

#[test]
fn a_search_throws_out_a_page_that_is_all_but_empty() {
    let folder = Folder::new();
    folder.write("r.toml", SPIRAL_OR_TANGLE);
    let line = "explore r.toml --vary orbit.steps=1..2 --tries 4 --keep 1 -o finds";
    folder.refuses(line, &["all but empty", "--tries"]);
    assert_eq!(kept(&folder.json(&format!("{line} --unranked"))).len(), 1);
}

#[test]
fn an_edition_matches_single_runs() {
    let folder = Folder::new();
    let line = "render digits --set fill.count=20";
    let summary = folder.json(&format!("{line} --seeds 3..5 -o 'out/{{seed}}.svg'"));
    assert_eq!(summary["editions"].as_array().unwrap().len(), 3);
    for (index, seed) in (3..=5).enumerate() {
        assert_eq!(summary["editions"][index]["seed"], seed);
        folder.run(&format!("{line} --seed {seed} -o single.svg"));
        folder.assert_same("single.svg", &format!("out/{seed}.svg"), "an edition");
    }
    folder.refuses(&format!("{line} --seeds 1..2 -o one.svg"), &["{seed}"]);
}

#[test]
fn an_edition_outlives_a_failed_seed() {
    let folder = Folder::new();
    // A folder stands where the file of seed 7 should go.
    std::fs::create_dir_all(folder.path("out/7.svg")).unwrap();
    let line = "render digits --set fill.count=20 --seeds 6..8 -o 'out/{seed}.svg'";
    let output = folder.tool(PROGRAM, line);
    assert_eq!(output.status.code(), Some(2));
    assert_contains(
        &String::from_utf8_lossy(&output.stderr),
        "1 of 3 seeds failed",
    );
    assert!(folder.path("out/6.svg").is_file());
    assert!(folder.path("out/8.svg").is_file());
}
