(** The theorem is not empty: here Coq itself runs the checker on a certificate of each kind, and
    on the same with a false claim. Three results are then spelled out as theorems. *)

From Zeroext Require Import Check.
Local Open Scope Z_scope.

Definition undirected n k (l : list (Z * Z * Q)) (tied : list (Z * Z)) : network :=
  {| node_count := n; label_count := k; edges := map (fun '(x, y, c) => Link x y c) l;
     infinite_edges := []; directed := false; ties := tied; zones := [] |}.

Definition first (k : Z) : list (Z * Z) := map (fun t => (t, t)) (range k).
Definition plain (e : evidence) : proof := Proof 0 e.

(** ** Layers: star.cert.json *)

Definition star := undirected 6 5 [(2, 5, 1%Q); (3, 5, 1%Q); (4, 5, 1%Q)] (first 5).
Definition star_flow := Multiflow 2 [([2; 5; 3], 1); ([2; 5; 4], 1); ([3; 5; 4], 1)] [].
Definition star_claim part value := LeastCost K2r [] 0 ((5, part) :: first 5) true value value.

Example layers_accepted :
  accepts star (star_claim 1 3) (plain (Layers [Layer None star_flow])) = true.
Proof. vm_compute. reflexivity. Qed.

Example layers_refused :
  accepts star (star_claim 2 4) (plain (Layers [Layer None star_flow])) = false.
Proof. vm_compute. reflexivity. Qed.

Theorem star_costs_3 : holds star (star_claim 1 3).
Proof. exact (proj2 (accepts_is_sound _ _ _ layers_accepted)). Qed.

(** ** Potentials with a branch, on the network of triangle.cert.json *)

Definition triangle_network := undirected 6 3
  [(3, 4, 2%Q); (4, 5, 2%Q); (3, 5, 2%Q);
   (0, 3, 5%Q); (1, 3, 5%Q); (1, 4, 5%Q); (2, 4, 5%Q); (2, 5, 5%Q); (0, 5, 5%Q)] (first 3).

Definition triangle_proof (second : list step) := plain (Potentials None [] [Part [3; 4; 5] 1
  (Step [] 1 None (Branch 3 [0])
   :: Step [Potential 3 4 [0; 2; 2]; Potential 3 5 [0; 0; 2]; Potential 4 5 [2; 0; 0]] 1 None
        (Leaf [])
   :: second)]).

Definition second_case :=
  Step [Potential 3 4 [0; 0; 2]; Potential 3 5 [2; 0; 2]; Potential 4 5 [2; 0; 2]] 1 None (Leaf []).

Definition triangle_claim :=
  LeastCost Uniform [] 0 ([(3, 0); (4, 1); (5, 0)] ++ first 3) true 19 19.

Example potentials_accepted :
  accepts triangle_network triangle_claim (triangle_proof [second_case]) = true.
Proof. vm_compute. reflexivity. Qed.

Example missing_case_refused : accepts triangle_network triangle_claim (triangle_proof []) = false.
Proof. vm_compute. reflexivity. Qed.

(** ** A labelling with negative and infinite costs: cones, a drop and a part inside a part *)

Definition chain := undirected 2 3 [(0, 1, 1 # 2)] [].
Definition chain_claim bound := LeastCost (Truncated 2)
  [(0, [Some (-1); Some 2; None]%Q); (1, [Some 3; Some 1; Some (-1 # 2)]%Q)] 7
  [(0, 0); (1, 2)] true (13 # 2) bound.

Definition chain_proof := plain (Potentials (Some (1 # 2)) [] [Part [0; 1] 1
  [Step [] 1 (Some 2) (Leaf [Part [0; 1] 3
    [Step [Cone 0 1 (Sparse [(0, 0)] None)] 1 None (Leaf [])]])]]).

Example labelling_accepted : accepts chain (chain_claim (13 # 2)) chain_proof = true.
Proof. vm_compute. reflexivity. Qed.

Example labelling_refused : accepts chain (chain_claim 7) chain_proof = false.
Proof. vm_compute. reflexivity. Qed.

(** ** Demands on the star, with a cut for a bottleneck *)

Definition leaf_demands := [Link 2 3 1%Q; Link 2 4 1%Q; Link 3 4 1%Q].
Definition leaf_cut := Quotient 2 Uniform [(0, 0); (1, 0); (2, 1); (3, 0); (4, 0); (5, 0)].
Definition star_routing := plain (Demands None (Some star_flow) (Some leaf_cut)).

Example demands_accepted :
  accepts star (Headroom leaf_demands Infeasible (Some (1 # 2)) (1 # 2)) star_routing = true.
Proof. vm_compute. reflexivity. Qed.

Example demands_refused :
  accepts star (Headroom leaf_demands Infeasible None (1 # 3)) star_routing = false.
Proof. vm_compute. reflexivity. Qed.

Theorem star_is_too_narrow : ~ routable star leaf_demands 1.
Proof. now apply (accepts_is_sound _ _ _ demands_accepted). Qed.

(** ** Lengths: a maximum multiflow under a graph's metric, and directed demands round a zone *)

Definition spokes := Graph [Link 0 1 5%Q; Link 0 2 1%Q; Link 0 3 1%Q; Link 4 0 1%Q].
Definition star_lengths (l : Q) := plain (Lengths 2
  [Flow 2 [Link 2 5 2; Link 5 3 1; Link 5 4 1]; Flow 3 [Link 3 5 1; Link 5 4 1]]
  [Link 2 5 l; Link 3 5 l; Link 4 5 l]).

Example multiflow_accepted : accepts star (GreatestFlow spokes true 3 3) (star_lengths 1) = true.
Proof. vm_compute. reflexivity. Qed.

Example multiflow_refused : accepts star (GreatestFlow spokes false 3 0) (star_lengths 0) = false.
Proof. vm_compute. reflexivity. Qed.

Definition bypass (closed : list Z) : network :=
  {| node_count := 3; label_count := 2; edges := [Link 0 1 3%Q]; infinite_edges := [(0, 2); (2, 1)];
     directed := true; ties := first 2; zones := closed |}.

Definition direct := Proof 1 (Lengths 1 [Flow 0 [Link 0 1 3]] [Link 0 1 1%Q]).
Definition direct_claim := Headroom [Link 0 1 2%Q] Feasible (Some (3 # 2)) (3 # 2).

Example zone_accepted : accepts (bypass [2]) direct_claim direct = true.
Proof. vm_compute. reflexivity. Qed.

Example no_zone_refused : accepts (bypass []) direct_claim direct = false.
Proof. vm_compute. reflexivity. Qed.

Example unbounded_accepted : accepts (bypass []) (Unbounded [Link 0 1 2%Q])
  (Proof 2 (Lengths 1 [Flow 0 [Link 0 2 2; Link 2 1 2]] [])) = true.
Proof. vm_compute. reflexivity. Qed.

(** ** Axes: one facility among three places in the plane *)

Definition depot := undirected 4 3 [(0, 3, 1%Q); (1, 3, 1%Q); (2, 3, 1%Q)] (first 3).
Definition depot_claim (x y value : Q) :=
  Location [[-1; 0; 4]; [2; 5; 0]]%Q [[-1; 0; 4; x]; [2; 5; 0; y]]%Q true value value.
Definition depot_proof := plain (Axes 1 [[Link 0 3 1; Link 3 2 1]; [Link 2 3 1; Link 3 1 1]]).

Example axes_accepted : accepts depot (depot_claim 0 2 10) depot_proof = true.
Proof. vm_compute. reflexivity. Qed.

Example axes_refused : accepts depot (depot_claim 1 2 11) depot_proof = false.
Proof. vm_compute. reflexivity. Qed.

(** ** A directed cut and flow: an arc back costs nothing, and a zone is not passed *)

Definition one_way (closed : list Z) : network :=
  {| node_count := 3; label_count := 2; infinite_edges := [(1, 0)];
     edges := [Link 0 1 3%Q; Link 0 2 5%Q; Link 2 1 4%Q];
     directed := true; ties := first 2; zones := closed |}.

Definition cut_claim value := LeastCost Uniform [] 0 ((2, 0) :: first 2) true value value.
Definition cut_proof paths := plain (Layers [Layer None (Multiflow 1 (([0; 1], 3) :: paths) [])]).

Example cut_accepted : accepts (one_way []) (cut_claim 7) (cut_proof [([0; 2; 1], 4)]) = true.
Proof. vm_compute. reflexivity. Qed.

Example closed_cut_accepted : accepts (one_way [2]) (cut_claim 3) (cut_proof []) = true.
Proof. vm_compute. reflexivity. Qed.

Example closed_cut_refused :
  accepts (one_way [2]) (cut_claim 7) (cut_proof [([0; 2; 1], 4)]) = false.
Proof. vm_compute. reflexivity. Qed.

Example directed_flow_accepted :
  accepts (one_way [2]) (GreatestFlow Uniform true 3 3) direct = true.
Proof. vm_compute. reflexivity. Qed.

(** ** Pair tables: squares by a ramp or a shift, and a triangle that two colours cannot colour *)

Definition squares :=
  map (fun s => map (fun t => Some (inject_Z ((s - t) ^ 2))) (range 3)) (range 3).
Definition apart_claim bound := LeastTableCost [squares] [Link 0 1 (Some 1%Q, 0)]
  [(0, [Some 0; Some 2]%Q); (1, [None; Some 2; Some 0]%Q)] 0
  (Labelled [(0, 0); (1, 1)] true 3 bound).
Definition one_step (m : move) :=
  plain (TablePotentials 1 1 [Part [0; 1] 1 [Step [m] 1 None (Leaf [])]]).

Example ramp_accepted : accepts (undirected 2 3 [] []) (apart_claim 3) (one_step (Ramp 0 2)) = true.
Proof. vm_compute. reflexivity. Qed.

Example shift_accepted :
  accepts (undirected 2 3 [] []) (apart_claim 3) (one_step (Shift 0 (Dense [0; 2; -9]))) = true.
Proof. vm_compute. reflexivity. Qed.

Example ramp_refused : accepts (undirected 2 3 [] []) (apart_claim 3) (one_step (Ramp 0 0)) = false.
Proof. vm_compute. reflexivity. Qed.

Definition unlike := [[[None; Some 0]; [Some 0; None]]]%Q.
Definition ring := map (fun x => Link x ((x + 1) mod 3) (Some 1%Q, 0)) (range 3).
Definition free_colours := map (fun x => (x, [Some 0; Some 0]%Q)) (range 3).

Definition colouring_proof :=
  let passed_on own other :=
    Step [Shift 0 (Dense [0; 0]); Shift 1 (Dense other); Shift 2 (Dense own)] 1 None (Leaf []) in
  Proof 1 (TablePotentials 1 1 [Part [0; 1; 2] 1
    [Step [] 1 None (Branch 0 [0]); passed_on [0; 1] [1; 0]; passed_on [1; 0] [0; 1]]]).

Example infeasible_accepted : accepts (undirected 3 2 [] [])
  (LeastTableCost unlike ring free_colours 0 NoLabelling) colouring_proof = true.
Proof. vm_compute. reflexivity. Qed.

Example infeasible_refused : accepts (undirected 3 2 [] [])
  (LeastTableCost unlike ring free_colours 0 NoLabelling)
  (Proof 1 (TablePotentials 1 1 [])) = false.
Proof. vm_compute. reflexivity. Qed.

Theorem no_colouring pi : ~ is_table_labelling (undirected 3 2 [] []) free_colours pi unlike ring.
Proof. exact (proj2 (accepts_is_sound _ _ _ infeasible_accepted) pi). Qed.

(** ** Prices: two parallel links, and a demand that is partly unmet *)

Definition two_links unmet value := CheapestRouting [Link 0 1 (Some 2, 1)%Q; Link 1 0 (Some 1, 3)%Q]
  [Link 0 1 4%Q] unmet (Some (true, value)) value.
Definition two_prices := plain (Prices [4; 2]%Q 1 [(0, [(0, 2); (3, 1)])]).

Example prices_accepted :
  accepts (undirected 2 2 [] (first 2)) (two_links (Some 5%Q) 10) two_prices = true.
Proof. vm_compute. reflexivity. Qed.

Example prices_refused :
  accepts (undirected 2 2 [] (first 2)) (two_links None 10) two_prices = false.
Proof. vm_compute. reflexivity. Qed.
