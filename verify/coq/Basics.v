(** Results that may be rejections, sums, and loops that need no stack. *)

From Coq Require Export String.
From Coq Require Export ZArith QArith Qround List Bool Morphisms Lia Lqa.
From Zeroext Require Export Statement Certificate.
Export ListNotations.

(** ** Results *)

Inductive result A := Ok (a : A) | Rejected (why : string).
Arguments Ok {A}. Arguments Rejected {A}.

Notation "'need' b 'or' why ; rest" := (if b : bool then rest else Rejected why%string)
  (at level 200, b at level 99, why at level 0, rest at level 200, only parsing).
Notation "'do' x <- r ; rest" := (match r with Ok x => rest | Rejected why => Rejected why end)
  (at level 200, x name, r at level 99, rest at level 200, only parsing).

(** Turn the hypothesis that a run succeeded into one hypothesis for each of its tests. *)
Ltac passed H :=
  cbv beta zeta in H;
  lazymatch type of H with
  | (if ?b then _ else Rejected _) = Ok _ =>
      let T := fresh "T" in destruct b eqn:T; [passed H | discriminate H]
  | match ?r with Ok _ => _ | Rejected _ => _ end = Ok _ =>
      let R := fresh "R" in destruct r eqn:R; [passed H | discriminate H]
  | Ok _ = Ok _ => first [injection H as H; try subst | clear H]
  | _ => idtac
  end.

Definition is_below (n i : Z) : bool := ((0 <=? i) && (i <? n))%Z.

Lemma is_below_spec n i : is_below n i = true <-> below n i.
Proof. unfold is_below, below. lia. Qed.

Lemma Qle_bool_false a b : Qle_bool a b = false <-> b < a.
Proof. rewrite <- not_true_iff_false, Qle_bool_iff. lra. Qed.

(** Read the tests among the hypotheses as propositions. *)
Ltac tests := repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : negb _ = true |- _ => apply negb_true_iff in H
  | H : Qle_bool _ _ = true |- _ => apply Qle_bool_iff in H
  | H : Qle_bool _ _ = false |- _ => apply Qle_bool_false in H
  | H : Qeq_bool _ _ = true |- _ => apply Qeq_bool_iff in H
  | H : is_below _ _ = true |- _ => apply is_below_spec in H
  | H : forallb _ _ = true |- _ => rewrite forallb_forall in H
  end.

Definition try_fold {S A} (f : S -> A -> result S) :=
  fix loop (l : list A) (s : S) : result S :=
    match l with [] => Ok s | a :: rest => do s' <- f s a; loop rest s' end.

Lemma try_fold_keeps {S A} (P : S -> Prop) (f : S -> A -> result S) l :
  (forall s a s', In a l -> f s a = Ok s' -> P s -> P s') ->
  forall s s', try_fold f l s = Ok s' -> P s -> P s'.
Proof.
  induction l; simpl; intros K s s' H; passed H; eauto 6.
Qed.

Lemma fold_keeps {S A} (P : S -> Prop) (f : S -> A -> S) l :
  (forall s a, In a l -> P s -> P (f s a)) -> forall s, P s -> P (fold_left f l s).
Proof. induction l; simpl; auto 6. Qed.

(** ** Lists of millions *)

Definition map' {A B} (f : A -> B) (l : list A) := rev' (fold_left (fun r a => f a :: r) l []).

Lemma map'_spec {A B} (f : A -> B) l : map' f l = map f l.
Proof.
  unfold map', rev'. rewrite <- rev_alt, <- fold_left_rev_right.
  change (rev (map f (rev l)) = map f l). now rewrite map_rev, rev_involutive.
Qed.

Definition flat_map' {A B} (f : A -> list B) (l : list A) :=
  rev' (fold_left (fun r a => rev_append (f a) r) l []).

Lemma flat_map'_spec {A B} (f : A -> list B) l : flat_map' f l = flat_map f l.
Proof.
  unfold flat_map', rev'. rewrite <- rev_alt. change (flat_map f l) with (rev [] ++ flat_map f l).
  generalize (@nil B). induction l; intros r; simpl; [now rewrite app_nil_r|].
  now rewrite IHl, rev_append_rev, rev_app_distr, rev_involutive, app_assoc.
Qed.

Definition count {A} (l : list A) : Z := fold_left (fun n _ => n + 1)%Z l 0%Z.

Definition range (n : Z) : list Z :=
  snd (Z.iter n (fun '(i, l) => (i - 1, i - 1 :: l))%Z (n, [])).

Lemma range_spec n : NoDup (range n) /\ forall i, In i (range n) <-> below n i.
Proof.
  unfold range, below. destruct (Z.le_gt_cases 0 n) as [N|N].
  - rewrite iter_nat_of_Z by easy. set (f := fun '(i, l) => _).
    enough (E : forall m, let r := nat_rect _ (n, []) (fun _ => f) m in
      (fst r = n - Z.of_nat m /\ NoDup (snd r) /\ forall i, In i (snd r) <-> fst r <= i < n)%Z).
    { destruct (E (Z.abs_nat n)) as (F & D & I). split; [exact D|]. intros i. rewrite I, F. lia. }
    induction m; cbn [nat_rect]; [simpl; repeat split; try constructor; lia|].
    destruct (nat_rect _ _ _ m) as [j l], IHm as (F & D & I). cbn [f fst snd In] in *.
    split; [lia|]. split; [constructor; [|easy]|intros i]; rewrite I; lia.
  - destruct n; try lia. simpl. split; [constructor|lia].
Qed.

Lemma in_range n i : In i (range n) <-> below n i.
Proof. apply range_spec. Qed.

Lemma count_spec {A} (l : list A) : count l = Z.of_nat (length l).
Proof.
  unfold count. induction l using rev_ind; [easy|]. rewrite fold_left_app, app_length. simpl. lia.
Qed.

Lemma item_in {A} (default : A) l i : below (count l) i -> In (item default l i) l.
Proof. rewrite count_spec. unfold below. intros I. apply nth_In. lia. Qed.

Lemma item_map {A B} (f : A -> B) default other l i :
  below (count l) i -> item other (map f l) i = f (item default l i).
Proof.
  rewrite count_spec. unfold below, item. intros I.
  rewrite (nth_indep _ _ (f default)) by (rewrite map_length; lia). apply map_nth.
Qed.

Lemma items_of_range {A} (default : A) l : map (item default l) (range (count l)) = l.
Proof.
  unfold range. rewrite count_spec, iter_nat_of_Z, Zabs2Nat.id by lia. set (f := fun '(i, l) => _).
  enough (E : forall rest front, l = front ++ rest ->
    let r := nat_rect _ (Z.of_nat (length l), []) (fun _ => f) (length rest) in
    fst r = Z.of_nat (length front) /\ map (item default l) (snd r) = rest) by now apply (E l []).
  induction rest as [|a rest IH]; intros front L; cbn [length nat_rect].
  - now rewrite L, app_nil_r.
  - specialize (IH (front ++ [a])). rewrite <- app_assoc, app_length in IH.
    destruct (nat_rect _ _ _ _) as [i r], (IH L) as [I R]. cbn [f fst snd map length] in *.
    replace (i - 1)%Z with (Z.of_nat (length front)) by lia. split; [easy|]. f_equal; [|easy].
    unfold item. rewrite Nat2Z.id, L. apply nth_middle.
Qed.

Definition filter' {A} (p : A -> bool) := flat_map' (fun a => if p a then [a] else []).

Lemma filter'_spec {A} (p : A -> bool) l : filter' p l = filter p l.
Proof.
  unfold filter'. rewrite flat_map'_spec. induction l; simpl; [easy|]. rewrite IHl.
  now destruct (p a).
Qed.

Definition all_pairs (n : Z) (p : Z -> Z -> bool) : bool :=
  let points := range n in forallb (fun i => forallb (p i) points) points.

Lemma all_pairs_spec n p :
  all_pairs n p = true -> forall i j, below n i -> below n j -> p i j = true.
Proof.
  unfold all_pairs. intros H i j I J. apply in_range in I, J. tests. apply H in I. tests. auto.
Qed.

(** ** Sums *)

(** These let [rewrite] use an inequality. *)
#[export] Instance Qle_order : PreOrder Qle := Build_PreOrder _ Qle_refl Qle_trans.

#[export] Instance Qplus_monotone : Proper (Qle ==> Qle ==> Qle) Qplus.
Proof. intros a b ? c d ?. lra. Qed.

(** Addition over the least common denominator. That of the library multiplies denominators. *)
Definition add (a b : Q) : Q :=
  let c := Zpos (Qden a) in let d := Zpos (Qden b) in
  if (c =? d)%Z then (Qnum a + Qnum b) # Qden a else
  let g := Z.gcd c d in (Qnum a * (d / g) + Qnum b * (c / g)) # Z.to_pos (c * (d / g)).

Lemma add_spec a b : add a b == a + b.
Proof.
  destruct a as [a c], b as [b d]. unfold add, Qeq, Qplus. cbn [Qnum Qden].
  destruct (Z.eqb_spec (Zpos c) (Zpos d)) as [E|_]; cbn [Qnum Qden]; rewrite Pos2Z.inj_mul.
  - rewrite E. ring.
  - destruct (Z.gcd_divide_l (Zpos c) (Zpos d)) as [u U].
    destruct (Z.gcd_divide_r (Zpos c) (Zpos d)) as [v V].
    pose proof (Z.gcd_nonneg (Zpos c) (Zpos d)). set (g := Z.gcd _ _) in *. clearbody g.
    assert (0 < g)%Z by (destruct g; lia). assert (0 < v)%Z by nia.
    rewrite V, Z.div_mul, Z2Pos.id, U, Z.div_mul by nia. ring.
Qed.

Definition total {A} (f : A -> Q) (l : list A) : Q := fold_left (fun s a => add s (f a)) l 0.
Definition total_weight f (l : list (link Q)) := total (fun e => weight e * f (tail e) (head e)) l.

Section Sums.
Context {A : Type}.
Implicit Types (f g : A -> Q) (l : list A).

Lemma total_spec f l : total f l == sum f l.
Proof.
  unfold total. rewrite <- (Qplus_0_l (sum f l)). generalize 0.
  induction l; intros s; simpl; [|rewrite IHl, add_spec]; lra.
Qed.

Lemma sum_app f l l' : sum f (l ++ l') == sum f l + sum f l'.
Proof. induction l; simpl; lra. Qed.

Lemma sum_rev_append f l : forall l', sum f (rev_append l l') == sum f l + sum f l'.
Proof. induction l; intros l'; simpl; [|rewrite IHl; simpl]; lra. Qed.

Lemma sum_le f g l : (forall a, In a l -> f a <= g a) -> sum f l <= sum g l.
Proof. induction l; simpl; intros H; [lra|]. apply Qplus_le_compat; auto. Qed.

Lemma sum_eq f g l : (forall a, In a l -> f a == g a) -> sum f l == sum g l.
Proof. intros H. apply Qle_antisym; apply sum_le; intros a I; rewrite (H a I); lra. Qed.

Lemma sum_plus f g l : sum (fun a => f a + g a) l == sum f l + sum g l.
Proof. induction l; simpl; lra. Qed.

Lemma sum_scale c f l : sum (fun a => c * f a) l == c * sum f l.
Proof. induction l; simpl; lra. Qed.

Lemma sum_zero f l : (forall a, In a l -> f a == 0) -> sum f l == 0.
Proof. induction l; simpl; intros H; [|rewrite H, IHl by auto]; lra. Qed.

Lemma sum_nonneg f l : (forall a, In a l -> 0 <= f a) -> 0 <= sum f l.
Proof. intros H. rewrite <- (sum_zero (fun _ => 0) l) by easy. now apply sum_le. Qed.

Lemma sum_pick a l : In a l ->
  exists l', length l = S (length l') /\ incl l' l /\ forall f, sum f l == f a + sum f l'.
Proof.
  intros (u & v & ->)%in_split. exists (u ++ v). split; [|split].
  - rewrite !app_length. simpl. lia.
  - intros b. rewrite !in_app_iff. simpl. tauto.
  - intros f. rewrite !sum_app. simpl. lra.
Qed.

Lemma sum_member f l a : (forall b, In b l -> 0 <= f b) -> In a l -> f a <= sum f l.
Proof.
  intros N (l' & _ & I & ->)%sum_pick. assert (0 <= sum f l') by (apply sum_nonneg; auto). lra.
Qed.

Lemma sum_positive f l : 0 < sum f l -> exists a, In a l /\ 0 < f a.
Proof.
  induction l; simpl; intros H; [lra|]. destruct (Qlt_le_dec 0 (f a)); [eauto|].
  destruct IHl as (b & I & P); [lra|eauto].
Qed.
End Sums.

Lemma sum_map {A B} (f : B -> Q) (g : A -> B) l : sum f (map g l) = sum (fun a => f (g a)) l.
Proof. induction l; simpl; congruence. Qed.

Lemma sum_flat_map {A B} (f : B -> Q) (g : A -> list B) l :
  sum f (flat_map g l) == sum (fun a => sum f (g a)) l.
Proof. induction l; simpl; [|rewrite sum_app]; lra. Qed.

Lemma sum_swap {A B} (f : A -> B -> Q) l m :
  sum (fun a => sum (f a) m) l == sum (fun b => sum (fun a => f a b) l) m.
Proof. induction l; simpl; [now rewrite sum_zero|now rewrite sum_plus, IHl]. Qed.

Lemma sum_single (f : Z -> Q) a l : NoDup l -> In a l ->
  sum (fun b => if (a =? b)%Z then f b else 0) l == f a.
Proof.
  induction 1 as [|b l B _ IH]; [easy|]. simpl. destruct (Z.eqb_spec a b) as [->|].
  - rewrite sum_zero; [lra|]. intros c C. destruct (Z.eqb_spec b c); congruence || easy.
  - intros [| ->%IH]; [congruence|lra].
Qed.

Lemma total_weight_spec f l : total_weight f l == weigh f l.
Proof. apply total_spec. Qed.

Lemma inject_nonneg z : (0 <= z)%Z -> 0 <= inject_Z z.
Proof. now rewrite Zle_Qle. Qed.

Definition positive_part (q : Q) : Q := if Qle_bool 0 q then q else 0.
Definition greater (a b : Q) : Q := if Qle_bool a b then b else a.

Lemma positive_part_nonneg q : 0 <= positive_part q.
Proof. unfold positive_part. destruct (Qle_bool 0 q) eqn:E; now tests. Qed.

Lemma greater_spec a b : a <= b /\ greater a b = b \/ b < a /\ greater a b = a.
Proof. unfold greater. destruct (Qle_bool a b) eqn:E; tests; auto. Qed.

Definition is_some {A} (o : option A) : bool := if o then true else false.
Definition or_else {A} (default : A) (o : option A) : A :=
  match o with Some a => a | None => default end.
