(** * What an accepted certificate proves

    This is the only Coq file that a reader has to audit. It uses nothing but the integers [Z],
    the rationals [Q] (whose equality is written [==]) and the lists of Coq's standard library.
    Nodes are numbered from 0. So are the terminals or labels, which are both called labels here. *)

From Coq Require Import ZArith QArith Qabs List Bool.
Import ListNotations.

Definition sum {A} (f : A -> Q) (l : list A) : Q := fold_right (fun a s => f a + s) 0 l.

Definition below (n i : Z) : Prop := (0 <= i < n)%Z.

(** The entry of a list at the place [i], counted from 0. *)
Definition item {A} (default : A) (l : list A) (i : Z) : A := nth (Z.to_nat i) l default.

(** An edge with its capacity or length, or two terminals with an amount. *)
Record link A := Link { tail : Z; head : Z; weight : A }.
Arguments Link {A}. Arguments tail {A}. Arguments head {A}. Arguments weight {A}.

(** The sum of w·f(x, y) over the links (x, y, w). *)
Definition weigh (f : Z -> Z -> Q) (l : list (link Q)) : Q :=
  sum (fun e => weight e * f (tail e) (head e)) l.

(** Of numbers that may be infinite, which is written [None]. 0 times infinity is 0. *)
Definition product (a b : option Q) : option Q :=
  match a, b with
  | Some x, Some y => Some (x * y)
  | Some x, None | None, Some x => if Qeq_bool x 0 then Some 0 else None
  | None, None => None
  end.

Definition or_zero (a : option Q) : Q := match a with Some x => x | None => 0 end.

(** ** Metrics *)

Inductive metric :=
| K2r | Uniform | Path | Truncated (limit : Z)
| Matrix (rows : list (list Q))
| Graph (links : list (link Q)).

(** [reaches g i j d]: the undirected graph [g] has a walk of length [d] from [i] to [j]. *)
Inductive reaches (g : list (link Q)) (i : Z) : Z -> Q -> Prop :=
| stay : reaches g i i 0
| go j k d l d' : reaches g i j d -> In (Link j k l) g \/ In (Link k j l) g -> d' == d + l ->
    reaches g i k d'.

Definition is_distance (m : metric) (i j : Z) (d : Q) : Prop :=
  match m with
  | K2r => d = if i =? j then 0%Q else if xorb (i <? 2) (j <? 2) then 1%Q else 2%Q
  | Uniform => d = if i =? j then 0%Q else 1%Q
  | Path => d = inject_Z (Z.abs (i - j))
  | Truncated limit => d = inject_Z (Z.min (Z.abs (i - j)) limit)
  | Matrix rows => d = item 0%Q (item [] rows i) j
  | Graph g => reaches g i j d /\ forall d', reaches g i j d' -> (d <= d')%Q
  end%Z.

(** ** Networks. Edges may be loops or parallel. *)

Record network := {
  node_count : Z;
  label_count : Z;
  edges : list (link Q);          (* those of finite capacity *)
  infinite_edges : list (Z * Z);
  directed : bool;
  ties : list (Z * Z);            (* a terminal's node or a pinned node, and its label *)
  zones : list Z                  (* nodes that a path may start or end at, but not pass *)
}.

(** An amount that goes from one terminal to another, along arcs of the type [A]. *)
Record path A := { source : Z; sink : Z; arcs : list A; amount : Q }.
Arguments source {A}. Arguments sink {A}. Arguments arcs {A}. Arguments amount {A}.

Section Network.
Variable net : network.

Definition is_node := below (node_count net).
Definition is_label := below (label_count net).

Definition well_formed : Prop :=
  (forall e, In e (edges net) -> is_node (tail e) /\ is_node (head e) /\ 0 <= weight e) /\
  (forall x y, In (x, y) (infinite_edges net) -> is_node x /\ is_node y) /\
  (forall x t, In (x, t) (ties net) -> is_node x /\ is_label t).

(** In a directed network the distance goes one way: from a later terminal it is 0. *)
Definition describes (m : metric) (mu : Z -> Z -> Q) : Prop :=
  forall s t, is_label s -> is_label t ->
    if directed net && (t <? s)%Z then mu s t = 0 else is_distance m s t (mu s t).

(** ** Labellings

    [costs] gives a node a cost for each label. [None] is infinite, as is a label past the end of
    the node's row. In a 0-extension problem the list is empty and the constant is 0. *)

Section Labelling.
Variables (costs : list (Z * list (option Q))) (constant : Q) (pi : Z -> Z).

(** [pi] labels each node, keeps the ties, and gives no node a label of infinite cost. *)
Definition is_allowed : Prop :=
  (forall x, is_node x -> is_label (pi x)) /\
  (forall x t, In (x, t) (ties net) -> pi x = t) /\
  (forall x row, In (x, row) costs -> is_node x /\ item None row (pi x) <> None).

Definition own_cost : Q := constant + sum (fun '(x, row) => or_zero (item None row (pi x))) costs.

(** Under a metric, an edge pays its capacity times the distance between the labels of its ends. *)
Definition is_labelling (mu : Z -> Z -> Q) : Prop :=
  is_allowed /\ forall x y, In (x, y) (infinite_edges net) -> mu (pi x) (pi y) == 0.

Definition cost (mu : Z -> Z -> Q) : Q :=
  own_cost + weigh (fun x y => mu (pi x) (pi y)) (edges net).

(** With pair tables, the edges are [pairs] in place of the network's. Each has a weight and the
    number of its table, which is a list of rows. *)
Variables (tables : list (list (list (option Q)))) (pairs : list (link (option Q * Z))).

Definition payment (e : link (option Q * Z)) : option Q :=
  let '(w, number) := weight e in
  product w (item None (item [] (item [] tables number) (pi (tail e))) (pi (head e))).

Definition is_table_labelling : Prop := is_allowed /\ forall e, In e pairs -> payment e <> None.
Definition table_cost : Q := own_cost + sum (fun e => or_zero (payment e)) pairs.
End Labelling.

(** ** Placements in space, under the rectilinear distance

    Both lists have an item for each axis. That of [sites] lists the terminals' coordinates on it,
    and that of a placement gives each node its coordinate. *)

Definition keeps_ties (sites : list Q) (p : Z -> Q) : Prop :=
  (forall x t, In (x, t) (ties net) -> p x == item 0 sites t) /\
  (forall x y, In (x, y) (infinite_edges net) -> p x == p y).

Definition is_placement (sites : list (list Q)) (placement : list (Z -> Q)) : Prop :=
  Forall2 keeps_ties sites placement.

Definition axis_cost (p : Z -> Q) : Q := weigh (fun x y => Qabs (p x - p y)) (edges net).
Definition placement_cost (placement : list (Z -> Q)) : Q := sum axis_cost placement.

(** ** Multiflows. A terminal and the nodes that are pinned to it are one place. *)

Inductive place := Terminal (t : Z) | Node (x : Z).

Definition place_of (x : Z) : place :=
  match find (fun tie => fst tie =? x)%Z (ties net) with
  | Some (_, t) => Terminal t
  | None => Node x
  end.

(** [walk leads p arcs q]: the arcs go from [p] to [q], and pass no zone on the way.
    [leads a x y] says that the arc [a] goes from the node [x] to the node [y]. *)
Inductive walk {A} (leads : A -> Z -> Z -> Prop) : place -> list A -> place -> Prop :=
| one_arc a x y : leads a x y -> walk leads (place_of x) [a] (place_of y)
| joined p a q b r : walk leads p a q -> ~ In q (map place_of (zones net)) -> walk leads q b r ->
    walk leads p (a ++ b) r.

Definition are_paths {A} (leads : A -> Z -> Z -> Prop) (paths : list (path A)) : Prop :=
  forall p, In p paths ->
    0 <= amount p /\ walk leads (Terminal (source p)) (arcs p) (Terminal (sink p)).

Definition deliveries {A} (paths : list (path A)) : list (link Q) :=
  map (fun p => Link (source p) (sink p) (amount p)) paths.

Definition same_pair (a b x y : Z) : bool :=
  ((a =? x) && (b =? y) || negb (directed net) && (a =? y) && (b =? x))%Z.

(** The total weight of the links from [x] to [y] and, if undirected, from [y] to [x]. *)
Definition between (l : list (link Q)) (x y : Z) : Q :=
  weigh (fun a b => if same_pair a b x y then 1 else 0) l.

(** In a multiflow, parallel edges act as one, and so an arc is just a pair of nodes. *)
Definition is_pair (a : Z * Z) (x y : Z) : Prop := a = (x, y).

Definition loads (paths : list (path (Z * Z))) : list (link Q) :=
  flat_map (fun p => map (fun '(x, y) => Link x y (amount p)) (arcs p)) paths.

Definition is_infinite (x y : Z) : Prop :=
  exists a b, In (a, b) (infinite_edges net) /\ same_pair a b x y = true.

Definition fits (l : list (link Q)) : Prop :=
  forall x y, is_infinite x y \/ between l x y <= between (edges net) x y.

Definition is_multiflow paths : Prop := are_paths is_pair paths /\ fits (loads paths).

Definition flow_value (mu : Z -> Z -> Q) (paths : list (path (Z * Z))) : Q :=
  weigh mu (deliveries paths).

(** Some multiflow delivers [h] times the demand between any two different terminals. *)
Definition routable (demands : list (link Q)) (h : Q) : Prop :=
  exists paths, is_multiflow paths /\
    forall s t, s <> t -> h * between demands s t <= between (deliveries paths) s t.

(** ** Routings that have a cost

    The edges are [links] in place of the network's. Each has a capacity, where [None] is infinite,
    and a cost. Parallel ones stay apart, and so an arc is the number of a link. *)

Section Costs.
Variables (links : list (link (option Q * Q))) (demands : list (link Q)) (unmet : option Q).

Definition link_at : Z -> link (option Q * Q) := item (Link 0 0 (None, 0)) links.

Definition is_link (e x y : Z) : Prop :=
  below (Z.of_nat (length links)) e /\ same_pair (tail (link_at e)) (head (link_at e)) x y = true.

(** The sum of each link's load times [f] of its number. *)
Definition carried {A} (f : A -> Q) (paths : list (path A)) : Q :=
  sum (fun p => amount p * sum f (arcs p)) paths.

Definition load (paths : list (path Z)) (e : Z) : Q :=
  carried (fun a => if (a =? e)%Z then 1 else 0) paths.

(** The paths fit, and deliver all of the demands but the amounts that are listed as [short]. *)
Definition is_routing (paths : list (path Z)) (short : list (link Q)) : Prop :=
  are_paths is_link paths /\
  (forall e c, below (Z.of_nat (length links)) e -> fst (weight (link_at e)) = Some c ->
     load paths e <= c) /\
  (forall s t, s <> t -> between demands s t <= between (deliveries paths ++ short) s t) /\
  (forall e, In e short -> 0 <= weight e /\ unmet <> None).

Definition routing_cost (paths : list (path Z)) (short : list (link Q)) : Q :=
  carried (fun e => snd (weight (link_at e))) paths + or_zero unmet * sum weight short.
End Costs.

(** ** Zones in a directed cut or flow: the arcs that leave an untied zone are closed. *)

Definition is_open (x : Z) : bool :=
  negb (existsb (Z.eqb x) (zones net)) || existsb (fun tie => fst tie =? x)%Z (ties net).

Definition zones_closed : network :=
  {| edges := filter (fun e => is_open (tail e)) (edges net);
     infinite_edges := filter (fun e => is_open (fst e)) (infinite_edges net);
     zones := [];
     node_count := node_count net; label_count := label_count net;
     directed := directed net; ties := ties net |}.
End Network.

(** ** Claims, each with the rest of its instance *)

Inductive status := Feasible | Infeasible | Undecided.

Inductive finding :=
| Labelled (partition : list (Z * Z)) (optimal : bool) (value lower_bound : Q)
| AtLeast (lower_bound : Q)
| NoLabelling.

Inductive claim :=
| LeastCost (m : metric) (costs : list (Z * list (option Q))) (constant : Q)
    (partition : list (Z * Z)) (optimal : bool) (value lower_bound : Q)
| LeastTableCost (tables : list (list (list (option Q)))) (pairs : list (link (option Q * Z)))
    (costs : list (Z * list (option Q))) (constant : Q) (f : finding)
| Location (sites placement : list (list Q)) (optimal : bool) (value lower_bound : Q)
| GreatestFlow (m : metric) (optimal : bool) (value upper_bound : Q)
| Headroom (demands : list (link Q)) (s : status) (at_least : option Q) (at_most : Q)
| Unbounded (demands : list (link Q))
| CheapestRouting (links : list (link (option Q * Q))) (demands : list (link Q)) (unmet : option Q)
    (found : option (bool * Q)) (lower_bound : Q).

(** What is true of the labellings that are [valid], each of which has its [price]. *)
Definition is_true_of (net : network) (valid : (Z -> Z) -> Prop) (price : (Z -> Z) -> Q)
    (f : finding) : Prop :=
  match f with
  | Labelled partition optimal value lower_bound =>
      (exists pi, (forall x t, In (x, t) partition <-> is_node net x /\ pi x = t) /\
         valid pi /\ price pi == value) /\
      (forall pi, valid pi -> lower_bound <= price pi) /\
      (optimal = true <-> value == lower_bound)
  | AtLeast lower_bound => forall pi, valid pi -> lower_bound <= price pi
  | NoLabelling => forall pi, ~ valid pi
  end.

Definition holds (net : network) (c : claim) : Prop :=
  match c with
  | LeastCost m costs constant partition optimal value lower_bound =>
      let net := zones_closed net in
      exists mu, describes net m mu /\
        is_true_of net (fun pi => is_labelling net costs pi mu)
          (fun pi => cost net costs constant pi mu) (Labelled partition optimal value lower_bound)
  | LeastTableCost tables pairs costs constant f =>
      is_true_of net (fun pi => is_table_labelling net costs pi tables pairs)
        (fun pi => table_cost costs constant pi tables pairs) f
  | Location sites placement optimal value lower_bound =>
      let given := map (item 0) placement in
      (is_placement net sites given /\ placement_cost net given == value) /\
      (forall other, is_placement net sites other -> lower_bound <= placement_cost net other) /\
      (optimal = true <-> value == lower_bound)
  | GreatestFlow m optimal value upper_bound =>
      let net := zones_closed net in
      exists mu, describes net m mu /\
        (exists paths, is_multiflow net paths /\ flow_value mu paths == value) /\
        (forall paths, is_multiflow net paths -> flow_value mu paths <= upper_bound) /\
        (optimal = true <-> value == upper_bound)
  | Headroom demands s at_least at_most =>
      (forall h, at_least = Some h -> routable net demands h) /\
      (forall h, routable net demands h -> h <= at_most) /\
      (s = Feasible -> routable net demands 1) /\
      (s = Infeasible -> ~ routable net demands 1)
  | Unbounded demands => forall h, 0 <= h -> routable net demands h
  | CheapestRouting links demands unmet found lower_bound =>
      let valid := is_routing net links demands unmet in let price := routing_cost links unmet in
      (forall paths short, valid paths short -> lower_bound <= price paths short) /\
      (forall optimal value, found = Some (optimal, value) ->
         (exists paths short, valid paths short /\ price paths short <= value) /\
         (optimal = true <-> value == lower_bound))
  end.

(** ** The theorem

    Whatever is offered as a proof, a claim that is accepted is true. Check.v proves
    [sound accepts] for the checker that is extracted. *)

Definition sound {proof} (accepts : network -> claim -> proof -> bool) : Prop :=
  forall net c p, accepts net c p = true -> well_formed net /\ holds net c.
