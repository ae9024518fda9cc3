(** The syntax tree of a certificate's proof. The theorem holds for every value of these types,
    so nothing here needs an audit. *)

From Coq Require Import ZArith QArith.
From Zeroext Require Import Statement.

(** Arcs that carry flow away from a terminal. *)
Record flow := Flow { origin : Z; flow_arcs : list (link Z) }.

Record multiflow := Multiflow {
  denominator : Z;
  listed_paths : list (list Z * Z);  (* nodes, and a weight *)
  listed_flows : list (flow * Z)     (* a flow, and the terminal that it goes to *)
}.

(** A metric on the points below [point_count], and the point of each terminal or node. *)
Record quotient := Quotient { point_count : Z; point_metric : metric; points : list (Z * Z) }.

Record layer := Layer { own_metric : option quotient; layer_flow : multiflow }.

Inductive heights :=
| Dense (all : list Z)
| Sparse (by_label : list (Z * Z)) (rest : option Z).

(** A row of a step. The first two serve a metric, and the others pair tables. *)
Inductive move :=
| Potential (x y : Z) (p : list Z) | Cone (x y : Z) (h : heights)
| Shift (edge : Z) (h : heights) | Ramp (edge incline : Z).

Inductive step :=
| Step (moves : list move) (times : Z) (drop : option Z) (next : ending)
with ending := Branch (x : Z) (labels : list Z) | Leaf (parts : list part)
with part := Part (nodes : list Z) (divisor : Z) (steps : list step).

Inductive evidence :=
| Layers (layers : list layer)
| Potentials (unit : option Q) (flows : list flow) (parts : list part)
| TablePotentials (unit table_unit : Q) (parts : list part)
| Demands (routing at_limit : option multiflow) (bottleneck : option quotient)
| Lengths (divisor : Z) (flows : list flow) (lengths : list (link Q))
| Axes (divisor : Z) (axes : list (list (link Z)))
| Prices (prices : list Q) (divisor : Z) (flows : list (Z * list (Z * Z))).  (* origins, and rows *)

(** [infinity] stands for an infinite capacity where flows are tested, and for an infinite weight
    or entry in the bound from pair tables. *)
Record proof := Proof { infinity : Q; body : evidence }.
